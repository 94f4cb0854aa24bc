// A page for each SVG in the data, of its own size.
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#for picture in json(bytes(sys.inputs.data)) {
  page(image(bytes(picture), format: "svg"))
}

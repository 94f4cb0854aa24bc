"""The position in a recording, and how it moves."""

import param

from planner.analysis.recording import Frame, Recording

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)


class Player(param.Parameterized):
    """Plays `recording`, which may still be growing. `time` is in playback seconds."""

    recording = param.ClassSelector(class_=Recording, default=Recording(), allow_None=False)
    time = param.Number(0.0, bounds=(0, None))
    playing = param.Boolean(False)
    speed = param.Selector[float](objects=list(SPEEDS), default=1.0)

    @property
    def frame(self) -> Frame | None:
        return self.recording.frame_at(self.time) if self.recording.frames else None

    @property
    def at_result(self) -> bool:
        return self.frame is not None and self.frame.kind == "result"

    def play(self, recording: Recording) -> None:
        self.param.update(recording=recording, time=0.0, playing=True)

    def clear(self) -> None:
        self.param.update(recording=Recording(), time=0.0, playing=False)

    def advance(self, seconds: float) -> None:
        if self.playing and self.recording.frames:
            self.time = min(self.time + seconds * self.speed, self.recording.duration)
            self.playing = not self.at_result

    def toggle(self) -> None:
        if self.at_result:
            self.time = 0.0
        self.playing = bool(self.recording.frames) and not self.playing

    def seek(self, time: float) -> None:
        if self.recording.frames:
            self.param.update(time=min(max(time, 0.0), self.recording.duration), playing=False)

    def skip_to_end(self) -> None:
        self.seek(self.recording.duration)

    def step(self, forward: bool, whole_change: bool) -> None:
        """To the next or the previous frame; with `whole_change`, past any sweeps."""
        if (now := self.frame) is None:
            return
        times = [
            frame.time
            for frame in self.recording.frames
            if frame.kind != "sweep" or not whole_change
        ]
        if forward:
            self.seek(min((time for time in times if time > now.time), default=self.time))
        else:
            self.seek(max((time for time in times if time < now.time), default=0.0))

"""Decimation (Appendices A.3 and D): converge, fix the surest link, repeat."""

from solver.bp.schedule import converge
from solver.design.draft import Draft
from solver.design.guide import Guide
from solver.design.job import Job

_SWEEPS_A_STEP = 20
_TOLERANCE = 1e-3
# Link × lane updates for all steps together; a larger job fixes several links a step.
_BUDGET = 6e8


def decimate(job: Job, draft: Draft) -> None:
    guide = Guide(job, draft, "decimation")
    work = draft.left * _SWEEPS_A_STEP * guide.beliefs.messages.evidence.size
    links_a_step = 1 + int(work / _BUDGET)
    while draft.left:
        converge(guide.beliefs, _SWEEPS_A_STEP, _TOLERANCE, job.watch)
        ranking = guide.ranking()
        for _ in range(min(links_a_step, draft.left)):
            job.watch.tell(draft.change_first(ranking))
        if draft.left and not job.watch.should_stop():
            guide.follow(draft)

"""The tracks of customers, intruders and tankers. Only a simulation observes them; else they are as announced."""

import numpy as np

from roost.records.record import Track
from roost.records.tracks import part_of
from roost_sim.world.subjects import Subject


def track_of(subject: Subject, truth: Track | None, ended: float) -> Track:
    """From when it set off until it arrived."""
    if truth is None or not len(truth.t):
        walk = subject.walk
        t = np.arange(np.floor(walk.begins), np.floor(ended if walk.loops else min(ended, np.ceil(walk.ends))) + 1)
        position = np.array([subject.position(moment) for moment in t.tolist()]).reshape(-1, 3)
    else:
        moves = np.flatnonzero(np.diff(truth.position, axis=0).any(axis=1))
        moving = part_of(truth, slice(moves[0], moves[-1] + 2) if len(moves) else slice(0))
        t, position = moving.t, moving.position
    return Track(t, position, np.full(len(t), np.nan), np.full(len(t), subject.walk.loops))

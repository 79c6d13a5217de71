"""What lzc must reach. Nearly all are ratios to a peer, so that they hold on any machine."""

from figures import Figures
from targets import exact, levels, studies, tasks
from targets.judge import Judge
from targets.scoreboard import Scoreboard


def of_benchmark(figures: Figures) -> Scoreboard:
    judge = Judge(figures)
    for group in (*levels.GROUPS, *tasks.GROUPS, *exact.GROUPS):
        group(judge)
    return judge.board


def of_studies(figures: Figures) -> Scoreboard:
    judge = Judge(figures)
    for group in studies.GROUPS:
        group(judge)
    return judge.board

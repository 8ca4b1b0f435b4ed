"""The experiments of Rahdar, Wang, Dong and Hu (2022), repeated on any network."""

from services.study.figures import StudyFigures, figures_of
from services.study.folder import RunFolder
from services.study.runs import Run, Study, StudyOptions

__all__ = ["Run", "RunFolder", "Study", "StudyFigures", "StudyOptions", "figures_of"]

import pytest
from published import Chapter


@pytest.fixture(scope="module")
def chapter(request):
    """The chapter that the test file is named for: test_real_measles.py has real-measles."""
    return Chapter(request.path.stem.removeprefix("test_").replace("_", "-"))

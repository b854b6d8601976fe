import sys

from balancing_service.certificates.document.pdf import FONT_PACKAGES, font_folders


def test_the_fonts_are_found_without_running_their_packages_code():
    assert [any(folder.glob("Noto*.?tf")) for folder in font_folders()] == [True, True]
    assert not set(FONT_PACKAGES) & set(sys.modules)

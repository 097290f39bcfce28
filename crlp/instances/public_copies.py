"""Public copies of eight of Margot's files, in repositories on GitHub."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PublicCopy:
    path: str  # owner/repository/commit/file
    sha256: str


# Martin Mladenov, an author of the paper, added these in 2014.
_RELOOP = "chuajiesheng/reloop/608a5f42d097ab20930c7d285ecdc27ddda857ea/data/{}.lp"
# These name no author, but have Margot's names and all six published sizes.
_CBC_TEST_SET = "h-g-s/cbc-test-set/5d934112a1cf48e5f3b54611ad7a6428f2de221a/{}.mps.gz"

_CHECKSUMS = {
    _RELOOP: {
        "of7_18_9": "dbef74a618c4a4b6ff99c03ffd494e45d6e17d2b8958f728f79299b6678acb18",
        "ofsub9": "ae448f19c5a785d2b795d1af94f9e44ae872422ee237605a9f952eadcdf999ba",
        "pa36243": "8d2fdabbfd6b8af9e69549ec2037343e21edc1ebd8c865e1d46c7cd4ff013100",
        "sts135": "35f9e9b4e3e753c409449e52971f8845bbefbd4ec7e38eab1119d1cb2b43e46a",
        "sts63": "379c7dd1c5c0498226c78e0d859afad1a77279d42cc129f2481f624b3734cf21",
        "sts81": "763a113feafb0397f6c67b8bec837c5434d82c38ca7d5144c780be1f17040fc5",
    },
    _CBC_TEST_SET: {
        "cod105": "f0007f47d356d70d1843e371ac75c7dbfdef4a2947785d47059e61821097e15a",
        "cov1075": "39970ae226c7164bc0c3558f9df10ba3ff02a3cbdf151f68384be1a592bd83b5",
    },
}

PUBLIC_COPIES = {
    name: PublicCopy(pattern.format(name), sha256)
    for pattern, checksums in _CHECKSUMS.items()
    for name, sha256 in checksums.items()
}

"""A paper saved with a release must still open. Run this file to record the present variants."""

import pytest

from survlib.exercises import catalogue
from survlib.publishing.banks import released_variants
from survlib.teaching.book import book_in_use
from survlib.teaching.exercise_page import PAGE_VARIANTS, variant_data

RELEASED = released_variants(book_in_use())


def sizes(fields):
    kinds = [kind.rstrip("0123456789") for kind in fields.split(",")]
    return [(k, int(f.removeprefix(k) or 0)) for k, f in zip(kinds, fields.split(","))]


def test_the_first_papers_are_all_recorded():
    assert sum(map(len, RELEASED.values())) >= 259 * 8


@pytest.mark.slow
@pytest.mark.parametrize("id", RELEASED)
def test_every_saved_answer_still_has_its_field(id):
    for seed, fields in RELEASED[id].values():
        before, now = sizes(fields), sizes(variant_data(catalogue()[id].variant(seed))["fields"])
        assert len(now) >= len(before)
        for (kind, size), (new_kind, new_size) in zip(before, now):
            assert new_kind == kind
            assert new_size >= size if kind == "written" else new_size == size


if __name__ == "__main__":
    with (book_in_use().source / "exercises" / "released.txt").open("a", newline="\n") as record:
        for id, exercise in catalogue().items():
            lines = {}
            for shown in map(variant_data, exercise.variants(PAGE_VARIANTS)):
                if shown["stamp"] not in RELEASED.get(id, {}):
                    lines.setdefault(shown["fields"], []).append("{seed}:{stamp}".format(**shown))
            record.writelines(f"{id} {fields} {' '.join(x)}\n" for fields, x in lines.items())

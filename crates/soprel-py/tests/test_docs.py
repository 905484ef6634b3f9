"""The Python in the docs runs, and prints what they say."""

import doctest

import pytest

import soprel


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_page(page, root, monkeypatch):
    monkeypatch.chdir(root)
    text = (root / page).read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert tried and not failed


def test_package():
    failed, tried = doctest.testmod(soprel)
    assert tried and not failed

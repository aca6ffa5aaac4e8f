import doctest


def test_the_manual_shows_what_happens(libraries, tmp_path, monkeypatch):
    (tmp_path / "libraries").symlink_to(libraries)
    monkeypatch.chdir(tmp_path)
    manual = (libraries.parent / "docs" / "python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(manual, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0
    assert failed == 0

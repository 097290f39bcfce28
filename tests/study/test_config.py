import pytest
from support import ROOT, SMALL_LP

from crlp.formats import FormatError
from crlp.study.config import load_runs
from crlp.study.plan import Plan

TEXT = "instances: [cod83]\nmeasure:\n  repeats: 2 # née\n"


@pytest.fixture
def load(tmp_path):
    def load(content, **overrides):
        path = tmp_path / "config.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_runs(path, overrides)

    return load


def test_the_default_is_the_papers_protocol_on_all_57_rows():
    settings = load_runs(ROOT / "config.yaml")["study"]
    plan = Plan("study", settings)
    assert (settings["form"], settings["solvers"][0]) == ("inequality", "cvxopt")
    assert sum(instance.group == "margot" for instance in plan.instances.values()) == 57


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("  ", "\t").replace(": ", ":\xa0"),
        TEXT.replace("2", "2e0").replace("[cod83]", "cod83"),
    ],
)
def test_a_configuration_reads_the_same_however_it_is_saved(load, content):
    assert load(content) == load(TEXT)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("modles: []", "unknown key 'modles'; did you mean 'models'"),
        ("measure: {repeat: 1}", "measure: unknown key 'repeat'; did you mean 'repeats'"),
        ("presets: {smoke: {Form: general}}", "presets.smoke: unknown key 'Form'"),
        ("gridworld:\n  discount: 0,9", "gridworld.discount: .*decimal comma"),
        ("measure: {time_limit: .nan}", "time_limit"),
        ("methods: [magic]", "'magic' is not one of"),
        ("run: ../elsewhere", "plain folder name"),
        ("run: reference", "no target's name"),
        ("run: a\nrun: b", "line 2: the key 'run' appears twice"),
        ("models: [“a.lp”]", "line 1: .*quotation marks"),
        ("models: [a", "line 1"),
        ("", "empty"),
    ],
)
def test_a_mistake_is_named(load, content, message):
    with pytest.raises(FormatError, match=message):
        load(content)


def test_a_solver_is_any_that_solve_takes(load):
    assert Plan("study", load("solvers: [clarabel]")["study"]).arms[0] == "none.clarabel"
    with pytest.raises(ValueError, match="not 'magic'"):
        Plan("study", load("solvers: [magic]")["study"])


@pytest.mark.parametrize("run", ["practice", "hierarchy"])
def test_a_run_of_the_users_may_have_the_name_of_a_later_target(load, run):
    assert list(Plan(run, load(f"{TEXT}run: {run}")[run]).instances) == ["margot-cod83"]


@pytest.mark.parametrize("null", ["null", "~", "None", "NULL", ""])
def test_a_null_on_the_command_line_is_no_name(load, null):
    margot = {"folder": null, "copies": null, "demand": "no"}
    given = {"margot": margot, "models": null, "presets": {"smoke": {"instances": null}}}
    runs = load(TEXT + "margot: {folder: mine}\nmodels: [mine]", **given)
    assert [runs["study"]["margot"][key] for key in margot] == [None, None, False]
    assert (runs["study"]["models"], runs["smoke"]["instances"]) == ([], [])


def test_the_hierarchy_without_levels_is_no_other_study(load):
    with pytest.raises(ValueError, match="at least one of `levels`"):
        Plan("hierarchy", load(TEXT, levels="null")["hierarchy"]).cells()


def test_none_is_still_a_method_and_a_quoted_null_in_the_file_a_name(load):
    settings = load('margot: {folder: "null"}', methods="none")["study"]
    assert (settings["methods"], settings["margot"]["folder"]) == (["none"], "null")


def test_only_the_papers_runs_leave_the_check_and_repairs_out(load):
    for runs in (load(TEXT), load_runs(ROOT / "config.yaml")):
        whole = [run for run, settings in runs.items() if settings["measure"]["timing"] == "whole"]
        assert whole == ["large", "folding", "practice"]


def test_overrides_win_over_presets_and_presets_over_the_file(load):
    runs = load(
        TEXT + "presets: {smoke: {measure: {repeats: 1, time_limit: 9}}}",
        measure={"time_limit": "3"},
    )
    assert [runs[run]["measure"]["repeats"] for run in ("study", "smoke")] == [2, 1]
    assert runs["smoke"]["measure"]["time_limit"] == 3


def test_models_of_one_name_stay_apart_and_keys_are_plain(load, tmp_path):
    for name in ("a/x.lp", "b/x.lp", "b/$(y) Z.lp"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(SMALL_LP)
    plan = Plan("study", load("run: study", models=[str(tmp_path)])["study"])
    assert len({instance.name for instance in plan.instances.values()}) == 3
    assert all(key.replace("_", "").replace("-", "").isalnum() for key in plan.instances)


def test_jobs_never_share_a_processor_and_can_run_alone(load, monkeypatch):
    monkeypatch.setattr("crlp.study.plan.processors", lambda: 2)
    shared, alone = (
        Plan("study", load(f"measure: {{exclusive: {x}}}")["study"]) for x in ("no", "yes")
    )
    assert [cores // shared.slots(cores) for cores in (1, 2, 4, 8)] == [1, 2, 2, 2]
    assert alone.slots(4) == 4

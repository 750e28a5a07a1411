from pathlib import Path

import pytest

from oilcast.common.errors import InputError
from oilcast.common.locations import project_file
from oilcast.config.load import load_config, parse_settings
from oilcast.config.run import Config
from oilcast.config.template import default_config_text


def test_the_shipped_config_documents_the_defaults():
    file = project_file("config/config.yaml")
    assert file.read_text() == default_config_text()
    assert load_config(file) == Config()


def test_the_thesis_config_is_the_full_study():
    config = load_config(project_file("config/thesis.yaml"))
    assert (config.vintages, config.pools.lags) == ("1991-12:2016-11", list(range(1, 13)))
    assert len(config.seeds) * config.sampler.draws == 1000


@pytest.mark.parametrize("name", ["study", "thesis", "accuracy", "score_driven", "elasticities"])
def test_a_shipped_config_is_found_by_name_even_beside_a_folder_so_named(
    name, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).mkdir()
    assert load_config(Path(name)).out == Path(f"results-{name.replace('_', '-')}")


def test_a_users_file_comes_before_a_shipped_config(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study").write_text("seeds: [9]")
    assert load_config(Path("study")).seeds == [9]
    with pytest.raises(InputError, match=r"thesys: no such file.*Did you mean 'thesis'"):
        load_config(Path("thesys"))
    with pytest.raises(InputError, match=r"thesis\.yaml: No such file"):
        load_config(Path("thesis.yaml"))


def test_settings_override_one_key_and_keep_its_neighbours(tmp_path):
    (file := tmp_path / "c.yaml").write_text("sampler: {burn_in: 7}", encoding="utf-16")
    settings = ["sampler.draws=90", "seeds=[3,4]", "evaluation.last_outcome=2016-12"]
    config = load_config(file, parse_settings(settings))
    assert (config.sampler.burn_in, config.sampler.draws, config.seeds) == (7, 90, [3, 4])
    assert config.evaluation.last_outcome == "2016-12"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sampler: {drwas: 9}", "c.yaml: sampler: unknown key 'drwas'. Did you mean 'draws'?"),
        ("sampler: {draws: many}", "sampler.draws: Input should be a valid integer"),
        ("seeds: [1, 1]", "seeds: 1 is listed twice"),
        ("vintages: 2010-13:2011-01", "'2010-13' is not a month"),
        ("vintages: 2012-01:2011-01", "ends before it starts"),
        ("seeds: [1]\nseeds: [2]", "line 2: not valid YAML: the key 'seeds' is given twice"),
        ("data: true", "data: give a folder, or false for the bundled data alone, not True"),
        ("{data: false, public_record: false}", "leaves no data"),
        ("models: [var", "c.yaml, line 1: not valid YAML"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    (file := tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError) as error:
        load_config(file)
    assert message in str(error.value)

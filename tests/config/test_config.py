import pytest

from oilcast.common.errors import InputError
from oilcast.config.load import load_config, parse_settings
from oilcast.config.run import Config
from oilcast.config.template import default_config_text
from oilcast.run.locations import project_file


def test_the_shipped_config_documents_the_defaults():
    file = project_file("config/config.yaml")
    assert file.read_text() == default_config_text()
    assert load_config(file) == Config()


def test_the_thesis_config_is_the_full_study():
    config = load_config(project_file("config/thesis.yaml"))
    assert (config.vintages, config.pools.lags) == ("1991-12:2016-11", list(range(1, 13)))
    assert len(config.seeds) * config.sampler.draws == 1000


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
        ("models: [var", "c.yaml, line 1: not valid YAML"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    (file := tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError) as error:
        load_config(file)
    assert message in str(error.value)

"""The chapters' helpers."""

import html
import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest

import convhp
from convhp.teaching import data, slider, source, text_says, theorem_holds, titled


def test_a_slider_holds_a_sound_image_for_each_position():
    def draw(value, ax):
        ax.plot([0, 1], [0, value])
        ax.set_title("<b> & 'quoted' 1.23456 #1 100%")
        return f'"{value}" <i>'

    page = slider(draw, [1, 2.5, 4], "<u>", ["A line"], start=2)._repr_mimebundle_()["text/html"]
    frames = json.loads(html.unescape(re.search(r'data-frames="([^"]*)"', page)[1]))
    assert [frame[:2] for frame in frames] == [[f"{v}", f'"{v}" <i>'] for v in (1, 2.5, 4)]
    assert 'value="1"' in page and "<u>" not in page and "<i>" not in page
    for frame in frames:
        image = ElementTree.fromstring(unquote(frame[2].split(",", 1)[1]))
        assert "<b> & 'quoted' 1.23456 #1 100%" in "".join(image.itertext())


def test_a_cases_data_are_all_shown():
    tables = data(convhp.load("three_towns"))
    assert list(tables) == ["generators", "lines", "demand", "profiles"]
    assert tables["generators"].loc["ramp_up"].tolist() == ["60", "–", "80", "–", "–"]
    assert tables["profiles"].loc["wind p_max"].tolist()[:3] == ["100", "60", "40"]


def test_an_unknown_name_has_no_source():
    with pytest.raises(convhp.InputError, match="no function or class 'rules.nothing'"):
        source("rules.nothing")


def test_a_figure_that_differs_gets_a_note_or_fails_the_build(monkeypatch, capsys):
    def check():
        text_says("the uplift", 1430, 900.0)
        text_says("the prices", [50, 12], np.array([50, 12, 9]))
        text_says("gas runs", True, np.array([True, False]))
        text_says("the block's LOC", 0, lambda: {}["block"])

    monkeypatch.delenv("CONVHP_STRICT", raising=False)
    text_says("all of these", [1, [2, "a"], np.inf], (1.004, [2.0, "a"], np.inf))
    check()
    assert capsys.readouterr().out.splitlines() == [
        "Note: for the uplift, the text says 1,430; you have 900.",
        "Note: for the prices, the text says [50; 12]; you have [50; 12; 9].",
        "Note: the text says that gas runs; with your data that is not so.",
        "Note: the text speaks of the block's LOC, which your data do not have.",
    ]
    monkeypatch.setenv("CONVHP_STRICT", "1")
    with pytest.raises(AssertionError, match="the text says 1,430; you have 900"):
        check()


def test_a_theorem_holds_or_names_the_condition_that_is_not_met(monkeypatch, capsys):
    monkeypatch.delenv("CONVHP_STRICT", raising=False)
    theorem_holds("Lemma 1", lambda: 1 / 0, {"costs are convex": True, "there is one hour": False})
    assert "Lemma 1 assumes that there is one hour." in capsys.readouterr().out
    with pytest.raises(AssertionError, match="Lemma 1 fails although"):
        theorem_holds("Lemma 1", [True, False], {"costs are convex": True})


def test_a_table_has_words_and_units_but_leaves_a_users_names(teaching):
    assert "Mean price ($/MWh)" in teaching.table._repr_html_()
    page = convhp.commit(convhp.Case([convhp.Generator("profit", 9)], [5])).output._repr_html_()
    assert ">profit</th>" in page and "></th>" not in page
    assert "Output (MW)" in titled("Output (MW)", teaching.schedule.output["gas"])._repr_html_()

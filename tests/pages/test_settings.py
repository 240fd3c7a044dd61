"""The Settings page."""


def test_settings_are_found_by_a_word_and_marked_when_changed(screen, town_folder):
    page = screen(town_folder, "settings")
    page.assert_proven()
    assert "field detour" not in page
    page.enter("settings search", "detour")
    page.enter("field detour", 1.5)
    assert "● Detour factor" in page.node("field detour").label
    page.enter("settings search", "")
    assert "Changed from the preset" in page.text
    page.press("reset detour")
    assert "Changed from the preset" not in page.text


def test_a_setting_with_no_effect_is_found_only_by_the_search(screen, town_folder):
    page = screen(town_folder, "settings")
    page.unfold("Walking")
    assert "field detour" in page and "field use_entrances" not in page
    page.enter("settings search", "entrances")
    assert "field use_entrances" in page
    assert "No effect now. It needs a layer of entrances." in page.text

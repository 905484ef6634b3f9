use super::*;

/// The top of `COOL` is not its first gate, both trees have a gate 1, and `TERM` has no gates.
pub(super) const INPUT: &str = r#"{"version": "1.0", "saphiresolveinput": {
"header": {"eventtree": {"name": "TRIP", "initevent": 9}, "flagnum": 3},
"sysgatelist": [{"name": "COOL", "id": 1, "gatet": " "},
  {"name": "POWER", "id": 2, "gatet": "W"}, {"name": "TERM", "id": 3, "gatet": "Y"}],
"faulttreelist": [
  {"ftheader": {"ftid": 1, "gtid": 2, "evid": 11, "numgates": 2}, "gatelist": [
    {"gateid": 1, "gatetype": "2/3", "numinputs": 3, "eventinput": [1, 2], "compeventinput": [3]},
    {"gateid": 2, "gatetype": "or", "numinputs": 3, "gateinput": [1], "eventinput": [12, 4]}]},
  {"ftheader": {"ftid": 2, "gtid": 1, "evid": 12, "numgates": 1}, "gatelist": [
    {"gateid": 1, "gatetype": "and", "numinputs": 2, "eventinput": [5, 6]}]},
  {"ftheader": {"ftid": 3, "gtid": 7, "evid": 13, "numgates": 1}, "gatelist": [{}]}],
"sequencelist": [{"seqid": 7, "initid": 9, "numlogic": 2, "logiclist": [262145, 2147745794]},
  {"seqid": 8, "initid": 9, "logiclist": [-2147221503, 262147]}],
"eventlist": [{"id": "1", "name": "A", "value": 0.5, "calctype": "3"},
  {"id": "2", "name": "B", "value": 0.5}, {"id": "3", "name": "C", "value": 0.5},
  {"id": "4", "name": "FLAG", "value": 0.0, "calctype": "F"}, {"id": "5", "name": "GRID", "value": 0.25},
  {"id": "6", "name": "<PASS>", "value": 1.0}, {"id": "9", "name": "IE", "value": 27, "initf": "I"},
  {"id": "11", "name": "COOL", "value": 1.0}, {"id": "12", "name": "POWER", "value": 1.0},
  {"id": "13", "name": "TERM", "value": 0.5, "processf": "Y"}]}}"#;
const RESULTS: [(&str, f64, Option<f64>); 2] =
    [("S7", 0.375, Some(10.125)), ("S8", 0.1875, Some(5.0625))];
const CUT_SETS: &str = r#"{"saphireresults": {"sequencelist": [
{"resultseqid": 7, "numcutsets": 2, "cutsetlist": [{"event": [33816577, 33816578]},
  {"event": [33816581], "compevent": [33816577]}]},
{"resultseqid": 8, "numcutsets": 1, "cutsetlist": [{"event": [33816582]}]}]}}"#;

#[test]
fn sequences_are_exact_and_have_frequencies() {
    for model in [model(&written(&model(INPUT), Format::Mef)), model(INPUT)] {
        assert_results(&model.build().unwrap(), &RESULTS);
        assert_results(
            &model.build_with(&strict().with_tops(["COOL"])).unwrap(),
            &[("COOL", 0.625, None)],
        );
    }
}

#[test]
fn files_with_other_flags_keep_their_own_trees() {
    let other = INPUT
        .replace(r#"0.0, "calctype": "F""#, r#"1.0, "calctype": "T""#)
        .replace(r#""seqid": "#, r#""seqid": 1"#);
    let (both, _) = read(&[INPUT, &other], &["GRID,0.25"]).unwrap();
    assert_results(
        &both.build().unwrap(),
        &[RESULTS[0], RESULTS[1], ("S17", 0.75, Some(20.25)), ("S18", 0.0, Some(0.0))],
    );
}

#[test]
fn cut_sets_take_their_events_from_the_input() {
    let expected = [("S7", 0.375, Some(10.125)), ("S8", 1.0, Some(27.0))];
    for (texts, tables) in
        [(&[CUT_SETS, INPUT][..], &[][..]), (&[INPUT, CUT_SETS], &[]), (&[CUT_SETS], &[INPUT])]
    {
        assert_results(&read(texts, tables).unwrap().0.build().unwrap(), &expected);
    }
    assert!(read(&[CUT_SETS], &[]).unwrap().1[0].message().contains("named by their ids"));
    assert_refused(
        &[INPUT, &CUT_SETS.replace(": 2,", ": 3,")],
        &["2, line 2", "`numcutsets` is 3"],
    );
    assert_refused(
        &[INPUT, &CUT_SETS.replace("33816582", "33816600")],
        &["2, line 4", "no event 24"],
    );
    assert_refused(&[INPUT, &CUT_SETS.replace(": 8,", ": 9,")], &["2, line 4", "no sequence 9"]);
}

#[test]
fn what_is_unknown_or_does_not_fit_is_refused() {
    for (from, to, parts) in [
        (
            r#""calctype": "3""#,
            r#""calctype": "I""#,
            ["line 14", "`A` has the type of calculation"],
        ),
        (r#""gatet": "W""#, r#""gatet": "X""#, ["line 4", "flag `X`"]),
        (r#""gatet": "W""#, r#""gatet": "Z""#, ["line 12", "`Z`"]),
        (r#""gatetype": "and""#, r#""gatetype": "nand""#, ["line 10", "`nand`"]),
        (r#""compeventinput""#, r#""noteventinput""#, ["line 7", "`noteventinput`"]),
        (r#""gateinput": [1]"#, r#""gateinput": [5]"#, ["line 8", "no gate 5"]),
        (r#""gtid": 2"#, r#""gtid": 1"#, ["line 8", "within its own tree"]),
        (r#""calctype": "3""#, r#""calctype": "T""#, ["line 14", "has the value 0.5"]),
        ("[5, 6]", "[5]", ["line 10", "should have 2"]),
        ("[5, 6]", "[5, 60]", ["line 10", "no event 60"]),
        ("262147", "262149", ["line 13", "names no fault tree"]),
        (r#""value": 0.25"#, r#""value": 2.5"#, ["line 16", "outside [0, 1]"]),
        ("]}}", "]", ["line 19", "EOF"]),
    ] {
        assert_refused(&[&INPUT.replace(from, to)], &parts);
    }
}

use std::{fs, path::Path};

use super::*;

pub(super) const LOGIC: &str = "\u{FEFF}P, COOL =
INNER       2/3  A B
INNER       CONT N
COOL        OR   INNER POWER <FALSE>
POWER       TRAN
^EOS
P, POWER =
* a comment
POWER       NOR  GRID
";
const SEQUENCES: &str =
    "P, TRIP, 01=\n/COOL .\n^EOS\nP, TRIP, 02=\nCOOL\n/POWER .\n^EOS\nP, SLOW, 01=\nPOWER .\n";
const INITIATORS: &str = "P=\n* Name , Init Event , Alternate Name, Project Name\nTRIP, IE, TRIP, P\nSLOW, IE, SLOW, P\n";
const RESULTS: [(&str, f64, Option<f64>); 3] = [
    ("TRIP:01", 0.375, Some(10.125)),
    ("TRIP:02", 0.375, Some(10.125)),
    ("SLOW:01", 0.25, Some(6.75)),
];

fn event(name: &str, calculation: &str, initiator: &str, flag: &str, value: &str) -> String {
    format!(
        "{name}  , {calculation}, , , 0.000E+000, 1.000E+000, 3.000E-005, 0.000E+000, 8.760E+003, {initiator}, {flag}, 0.000E+000, {value}, Y, RANDOM , CD , P\n"
    )
}

fn events() -> String {
    let rows = [
        event("A", "3", "", "", "5.000E-001"),
        event("B", "C", "", "", "5.000E-001"),
        event("N", "R", "", "", "5.000E-001"),
        event("GRID", "1", "", "", "7.500E-001"),
        event("POWER", "S", "", "W", "1.000E+000"),
        event("IE", "N", "I", "", "2.700E+001"),
        event("<FALSE>", "1", "", "", "0.000E+000"),
        event("UNUSED", "7", "", "X", "------E----"),
    ];
    format!("*Saphire 8.2.9\nP =\n* Name ,FdT,UdC\n{}", rows.concat())
}

fn attributes(flag_set: &str) -> String {
    let row = |name, end| {
        format!(
            "{name}, {end}, 1.0E-001, +0.000E+000{}, {flag_set}, , , ----, M, 0, {name}\n",
            ", --".repeat(15)
        )
    };
    format!(
        "* Version = 2\nP, TRIP,RANDOM/CD\n=\n{}{}^EOS\nP, SLOW,RANDOM/CD\n=\n{}",
        row("01", "OK"),
        row("02", "MELT"),
        row("01", "MELT")
    )
}

/// The project with some files changed or added. The list spells the names in other letters.
fn project(changes: &[(&str, &str)]) -> Result<(Model, Vec<Warning>), ReadError> {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("P_Subs")).unwrap();
    let (events, attributes) = (events(), attributes(""));
    let usual = [
        ("ftl", LOGIC),
        ("BEI", &events),
        ("SQL", SEQUENCES),
        ("ETA", INITIATORS),
        ("SQA", &attributes),
        ("BED", "P =\n* Name , Descriptions , Project\nA , Pump A, fails to run , P\n"),
        ("ETR", "P, TRIP=\n| no rules\n^EOS\n"),
    ];
    let mut list = String::from("P_Subs\\P.FTC\r\n");
    for (extension, text) in usual.iter().chain(changes) {
        fs::write(folder.path().join(format!("P_Subs/p.{extension}")), text.replace('\n', "\r\n"))
            .unwrap();
        list += &format!("p_subs\\P.{}\r\n", extension.to_uppercase());
    }
    read_list(folder.path(), &list)
}

fn read_list(folder: &Path, list: &str) -> Result<(Model, Vec<Warning>), ReadError> {
    fs::write(folder.join("P.MARD"), list).unwrap();
    let mut reader = Reader::new();
    reader.add_file(folder.join("P.MARD"))?;
    finish(reader)
}

#[test]
fn a_project_has_sequences_with_frequencies_end_states_and_labels() {
    let (original, warnings) = project(&[]).unwrap();
    assert_eq!(warnings, []);
    let text = written(&original, Format::Mef);
    assert!(
        text.contains("<label>Pump A, fails to run</label>")
            && !text.contains("define-consequence")
    );
    for model in [model(&text), original] {
        assert_results(&model.build().unwrap(), &RESULTS);
        let end_state = model.build_with(&strict().with_tops(["MELT"])).unwrap();
        assert_results(&end_state, &[("MELT", 0.375, Some(10.125)), ("MELT", 0.25, Some(6.75))]);
    }
}

#[test]
fn the_files_may_be_given_one_by_one() {
    let trees = [("COOL", 0.625, None), ("POWER", 0.25, None)];
    assert_results(&read(&[LOGIC], &[&events()]).unwrap().0.build().unwrap(), &trees);
    assert_results(
        &read(&[&events(), SEQUENCES, INITIATORS, LOGIC], &[]).unwrap().0.build().unwrap(),
        &RESULTS,
    );
    let from_cafta =
        read(&["CAFTA,TREE=\nG1 OR G2 A\nG2 AND A B\n"], &["A,0.5\nB,0.5\nG2,1"]).unwrap();
    assert_results(&from_cafta.0.build().unwrap(), &[("G1", 0.5, None)]);
    assert!(from_cafta.1[0].message().contains("`G2` is a gate"));
}

#[test]
fn what_could_change_a_result_is_named() {
    let events_with = |from: &str, to: &str| events().replace(from, to);
    for (extension, text, parts) in [
        ("ETR", "P, TRIP=\nif init(IE) then\n^EOS".to_owned(), ["p.ETR, line 2", "rules"]),
        ("ETA", format!("{INITIATORS}TRIP, A"), ["line 5", "second initiator"]),
        ("ftl", format!("{LOGIC}^EOS\nP, LAST ="), ["line 11", "ends before"]),
        ("XYZ", "P =\nsomething".to_owned(), ["line 2", "not known"]),
        ("BERN", "P =\nA , B , P".to_owned(), ["line 2", "renamed"]),
        ("SQA", attributes("OUTAGE"), ["line 4", "flag set `OUTAGE`"]),
        ("BEI", events_with(", W, ", ", Y, "), ["line 8", "process flag `Y`"]),
        ("BEI", events_with("B  , C", "B  , I"), ["line 5", "type of calculation `I`"]),
        (
            "BEI",
            events_with("7.500E-001, Y, RANDOM", "7.500E-001, Y, FIRE"),
            ["line 7", "second analysis"],
        ),
        ("BEI", events_with(" 7.500E-001,", ""), ["line 7", "17 fields"]),
        ("ftl", LOGIC.replace("NOR ", "NAND"), ["line 9", "`NAND`"]),
        ("ftl", LOGIC.replace("GRID", "/GRID"), ["line 9", "`/GRID`"]),
        ("ftl", LOGIC.replace("2/3", "2/4"), ["line 2", "should have 4"]),
        (
            "ftl",
            LOGIC.replace("POWER       NOR", "OTHER NOR"),
            ["line 5", "logic of the fault tree `POWER`"],
        ),
        ("SQL", SEQUENCES.replace("/COOL .", "/COOL"), ["line 1", "cut short"]),
        ("SQL", SEQUENCES.replace("/COOL", "/HEAT"), ["line 2", "`HEAT`"]),
    ] {
        let message = project(&[(extension, &text)]).unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
    assert_refused(
        &[LOGIC, "P, TRIP, IE =\n^TOPS\nCOOL\n^LOGIC\n+1\n-1\n"],
        &["2, line 1", ".SQL"],
    );
    let (_, warnings) =
        project(&[("CSI", "P, AGED =\n^PROBABILITY\nA , 1, , 1.0\n^CLASS\n")]).unwrap();
    assert!(warnings[0].message().contains("change set `AGED`"));
}

#[test]
fn a_table_settles_a_doubtful_value() {
    let doubtful = events().replace("GRID  , 1", "GRID  , 5");
    let (model, _) = read(&[LOGIC, &doubtful], &["GRID,0.5"]).unwrap();
    assert_results(&model.build().unwrap(), &[("COOL", 0.75, None), ("POWER", 0.5, None)]);
}

#[test]
fn a_list_reads_only_below_its_folder_and_misses_nothing() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("project");
    fs::create_dir(&folder).unwrap();
    let outside = outer.path().join("P.FTL");
    fs::write(&outside, LOGIC).unwrap();
    let mut lists = vec!["..\\P.FTL", "C:\\P.FTL", outside.to_str().unwrap()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.join("link.FTL")).unwrap();
        lists.push("link.FTL");
    }
    for list in lists {
        assert!(
            read_list(&folder, list).unwrap_err().to_string().contains("below the folder"),
            "{list}"
        );
    }
    assert!(
        read_list(&folder, "gone.FTL")
            .unwrap_err()
            .to_string()
            .contains("line 1: `gone.FTL` is not read: it is missing")
    );
    assert_refused(&["Subs\\P.FTL"], &["no folder"]);
}

#[test]
fn a_failed_file_leaves_the_reader_as_it_was() {
    let mut reader = Reader::new();
    assert!(reader.add_text("bad", &format!("{LOGIC}X TBL A\n")).is_err());
    [LOGIC, &events()].iter().for_each(|text| reader.add_text("good", text).unwrap());
    assert_eq!(finish(reader).unwrap().0.build().unwrap().tops().len(), 2);
}

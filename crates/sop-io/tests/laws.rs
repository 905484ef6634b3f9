//! Rates, repairs, tests and exclusive groups in tables.

use sop_core::{Formula, Law, Probabilities};
use sop_io::{Content, Format, Reader, Writer};

fn read(reader: Reader, inputs: &[&str]) -> Result<(Content, Vec<String>), String> {
    let mut reader = reader.with_missing_probabilities_allowed(true);
    inputs
        .iter()
        .try_for_each(|input| reader.add_text("file", input))
        .map_err(|error| error.to_string())?;
    let (content, warnings) = reader.finish_any().map_err(|error| error.to_string())?;
    Ok((content, warnings.iter().map(ToString::to_string).collect()))
}

fn formula(inputs: &[&str]) -> Result<Formula, String> {
    match read(Reader::new(), inputs)?.0 {
        Content::Formula(formula) => Ok(formula),
        other => panic!("{other:?}"),
    }
}

fn first_law(probabilities: &Probabilities) -> (Law, bool) {
    let timed = probabilities.laws().values().next().unwrap();
    (timed.law, timed.failure.is_negative())
}

#[test]
fn headings_and_units_as_people_write_them() {
    let (plain, yearly) = (Law::new(1e-6), Law::new(1e-6).with_tests(8760.0, 8760.0));
    let tables = [
        ("name,rate (1/h)\na,1e-6", plain),
        ("Event;Failure rate [FIT]\na;1000", plain),
        ("name\tλ (h⁻¹)\na\t1E-06", plain),
        ("name,lambda_DU (1e-6/h)\na,1", plain),
        ("name,rate_per_year\na,0.00876", plain),
        ("name,failureRate,rateUnit\na,1,per million hours", plain),
        ("name,rate,unit,description\na,1e-6,1/h,a pump", plain),
        ("name,MTTF_D,unit\na,1000000,hours", plain),
        ("name;probability;lambda (/h);mttr_hours\na;;1,0E-06;8", plain.with_repair_rate(0.125)),
        ("name,rate,mttr,time unit\na,2.4e-5,0.5,days", plain.with_repair_rate(1.0 / 12.0)),
        ("name,rate (1/h),mu (1/day)\na,1e-6,3", plain.with_repair_rate(0.125)),
        ("name,rate (1/h),Proof test interval (months)\na,1e-6,12", yearly),
        ("name,rate,unit,tau,unit\na,1000,FIT,1,yr", yearly),
        ("name,rate (1/h),mttr (h),test interval (y)\na,1e-6,0,1", yearly),
        (
            "name,rate (1/h),MRT (min),tau (weeks),first test (d)\na,1e-6,30,1,2",
            plain.with_repair_rate(2.0).with_tests(168.0, 48.0),
        ),
    ];
    for (table, expected) in tables {
        let (found, _) = first_law(formula(&["a*b + c", table]).unwrap().probabilities());
        assert_eq!(found.numbers().count(), expected.numbers().count(), "{table}");
        assert!(
            found.numbers().zip(expected.numbers()).all(|(a, b)| (a / b - 1.0).abs() < 1e-15),
            "{table}: {found:?}"
        );
    }
}

#[test]
fn nothing_is_guessed_or_passed_over() {
    let tables = [
        ("name,rate\na,1e-6", "no known unit"),
        ("name,rate (1/h),mttr\na,1e-6,8", "no known unit"),
        ("name,lambda_D\na,1e-6", "no known unit"),
        ("name,rate (1/h),test interval,unit,mttr,unit\na,1e-6,12,months,8,", "no known unit"),
        ("name,rate,mttr,unit\na,1e-6,8,1/h", "no known unit"),
        ("name,lambda_S\na,1e-6", "not known"),
        ("name,rate (1/d)\na,1e-6", "not known"),
        ("name,rate (1/h),mttr (shifts)\na,1e-6,2", "not known"),
        ("name,rate (1/h),Tr (h)\na,1e-6,8", "not known"),
        ("name,rate (1/h),coverage\na,1e-6,>90%", "not known"),
        ("name,rate (1/h),test frequency\na,1e-6,monthly", "not known"),
        ("name,rate (1/h),unit\na,1e-3,per demand", "no unit of"),
        ("name,rate (1/h),type\na,1e-3,on demand", "no constant failure rate"),
        ("name,MTTF (h),unit\na,100,years", "two different units"),
        ("name,rate (1/h),mttf (h)\na,1e-6,1e6", "leave one empty"),
        ("name,rate (1/h),mttr (h)\na,,8", "no failure rate"),
        ("name,rate (1/h),first test (h)\na,1e-6,8", "no test interval"),
        ("name,rate (1/h),test interval (h)\na,1e-6,0", "a time of 0"),
        ("name,rate (1/h)\na,-1e-6", "from 0 up"),
        ("name;rate (1/h);test interval (h)\na;1,5E-06;8.760", "plain number"),
        ("name,probability,exclusive\na,0.6,v\nb,0.5,v", "more than 1"),
        ("name,probability,exclusive\na,0.6,v\nstranger,0.5,v", "more than 1"),
        ("name,probability,exclusive\na,0.1,no\nb,0.2,no", "may not be the label"),
        ("name,probability,exclusive\na,0.1,0.0\nb,0.2,0.0", "may not be the label"),
        ("name,probability,exclusive\nb,0.1,Valve\na,0.2,valve", "only in case"),
        ("name,probability,exclusive with\nb,0.1,a\na,0.2,b", "another group"),
    ];
    for (table, cause) in tables {
        let error = formula(&["a*b + c", table]).unwrap_err();
        assert!(error.contains(cause) && error.contains("file, line"), "{table}: {error}");
    }
    let (first, second) = ("name,rate (1/h)\na,1e-6", "name,rate (1/h),tau (y)\na,1e-6,1");
    for model in ["a*b + c", "g := a & b", "source,target,name\ns,t,a"] {
        assert!(
            read(Reader::new(), &[model, first, second]).unwrap_err().contains("override"),
            "{model}"
        );
    }
    assert!(read(Reader::new(), &["g := a & b\nfrequency(a) = 2", first]).is_err());
}

#[test]
fn a_probability_beside_a_rate_counts_unless_laws_are_expected() {
    let inputs = ["a*b + c", "name,probability,rate (1/h)\na,0.25,1e-6"];
    assert!(formula(&inputs).unwrap().probabilities().laws().is_empty());
    assert!(
        read(Reader::new().with_laws_expected(true), &inputs)
            .unwrap_err()
            .contains("both a probability and")
    );
}

#[test]
fn a_rate_is_of_failing_in_every_kind_of_model() {
    let (table, fails) = ("name,rate (1/h)\na,0.01", -(-0.24_f64).exp_m1());
    let inputs: [(&[&str], bool); 4] = [
        (&["a*b + c", table], false),
        (&["path,order\na b,2\nc,1", table], true),
        (&["source,target,name\ns,t,a", table], true),
        (&["source,target,rate (1/h)\ns,t,0.01"], true),
    ];
    for (inputs, says_working) in inputs {
        let probabilities = match read(Reader::new().with_mission_time(24.0), inputs).unwrap().0 {
            Content::Formula(formula) => formula.probabilities().clone(),
            Content::Network(network) => network.probabilities().clone(),
            other => panic!("{other:?}"),
        };
        let (_, own) = probabilities.iter().next().unwrap();
        assert_eq!(first_law(&probabilities), (Law::new(0.01), says_working));
        assert_eq!(if says_working { own.complement() } else { own.value() }, fails);
    }
}

#[test]
fn laws_and_groups_are_written_or_refused() {
    let table = "name,probability,rate (1/h),mttr (h),tau (h),exclusive\na,0.5,,,,v\nb,,1e-6,8,730,v\nc,,1e-5,,,";
    let original = formula(&["a*b + c", table]).unwrap();
    let written = |format| {
        let mut text = Vec::new();
        Writer::new(format).formula(&original, &mut text).map(|_| String::from_utf8(text).unwrap())
    };
    assert_eq!(
        formula(&["a*b + c", &written(Format::Table).unwrap()]).unwrap().probabilities(),
        original.probabilities()
    );
    let tree = sop_io::parse_model(&written(Format::Mef).unwrap()).unwrap().build().unwrap();
    assert!(
        tree.probabilities().exclusive_groups().eq(original.probabilities().exclusive_groups())
    );
    for ((_, own), (_, expected)) in
        tree.probabilities().iter().zip(original.probabilities().iter())
    {
        assert!((own.value() / expected.value() - 1.0).abs() < 1e-14);
    }
    for format in [Format::Dimacs, Format::Ftrex, Format::GateText] {
        assert!(written(format).unwrap_err().to_string().contains("exclusive"), "{format}");
    }
}

#[test]
fn a_table_may_only_group_the_events_of_a_tree() {
    let gates = "g := a | b | c\np(a) = 0.5\np(b) = 0.25\np(c) = 0.5";
    let built = |table| match read(Reader::new(), &[gates, table]).unwrap() {
        (Content::Model(model), warnings) => (model.build(), warnings),
        other => panic!("{other:?}"),
    };
    let (tree, warnings) = built("name,exclusive\na,v\nb,v\nc,w");
    assert_eq!(tree.unwrap().probabilities().exclusive_groups().len(), 1);
    assert!(warnings.len() == 1 && warnings[0].contains("`w` has only one event"), "{warnings:?}");
    let error = built("name,exclusive\na,v\nb,v\nc,v").0.unwrap_err().to_string();
    assert!(error.contains("line 2") && error.contains("add up to 1.25"), "{error}");
    assert!(
        read(Reader::new(), &["source,target,name\ns,t,a", "name,probability,exclusive\na,0.5,v"])
            .is_err()
    );
}

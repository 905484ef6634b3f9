//! The command as its users run it.

mod analyses;
mod circuits;
mod conditions;
mod conversions;
mod cut_offs;
mod engines;
mod estimates;
mod look_alikes;
mod missions;
mod networks;
mod plants;
mod reports;
mod trees;

use std::{
    io::Write,
    process::{Command, Stdio},
};

use serde_json::{Value, json};

struct Run {
    status: i32,
    output: String,
    messages: String,
    folder: tempfile::TempDir,
}

fn run(arguments: &str, files: &[(&str, &str)]) -> Run {
    run_command("probability", arguments, files)
}

/// Runs `soprel` in a fresh folder that holds `files`. One named `-` is piped in.
fn run_command(command: &str, arguments: &str, files: &[(&str, &str)]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let mut child = Command::new(env!("CARGO_BIN_EXE_soprel"))
        .arg(command)
        .args(arguments.split_whitespace())
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let piped = files.iter().find(|(name, _)| *name == "-").map_or("", |(_, text)| text);
    // A run that ends on its usage has not read its input.
    let _ = child.stdin.take().unwrap().write_all(piped.as_bytes());
    let done = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: done.status.code().unwrap(),
        output: text(done.stdout),
        messages: text(done.stderr),
        folder,
    }
}

impl Run {
    fn result(&self) -> Value {
        serde_json::from_str::<Value>(&self.output).unwrap()["results"][0].clone()
    }
}

const BRIDGE: &str = "a d\nb e\na c e\nb c d\n";

#[test]
fn json_has_the_documented_fields() {
    let run = run(
        "- --default-probability 0.9 --json --threads 2 --time-limit 60 --memory-limit 1G",
        &[("-", BRIDGE)],
    );
    let mut result = run.result();
    assert!(result["size"].take().as_u64().unwrap() > 5);
    let expected = json!({
        "name": "top", "exact": true, "probability": 0.97848, "complement": 0.02152,
        "complement_lower": 0.02152, "complement_upper": 0.02152, "lower": 0.97848, "upper": 0.97848, "engine": "bdd", "size": null, "underflow": false,
    });
    assert_eq!((run.status, result, &*run.messages), (0, expected, ""));
}

#[test]
fn text_output_shows_both_sides() {
    let run = run("m", &[("m", "p dnf 1 1\nw 1 0.999999\n1 0\n")]);
    assert_eq!(
        run.output,
        "top\n  probability  0.999999\n  complement   1e-6\n  engine       bdd, size 2\n"
    );
}

#[test]
fn a_table_overrides_the_model_and_strangers_give_one_warning() {
    let files = [
        ("m", "p dnf 2 1\nw 1 0.5\nw 2 0.5\n1 2 0\n"),
        ("t", "event,probability\n2,1/4\nx,0\ny,1\n"),
    ];
    let run = run("m --probabilities t --json", &files);
    assert_eq!((run.status, &run.result()["probability"]), (0, &json!(0.125)));
    assert_eq!(
        run.messages,
        "warning: t, line 3: the model has no variable `x` and 1 other; ignored\n"
    );
}

#[test]
fn the_format_can_be_forced() {
    let files = [("m", "1.1 0.2\n")];
    assert_eq!(run("m --default-probability 1/2", &files).status, 1);
    assert_eq!(
        run("m --default-probability 1/2 --format list --json", &files).result()["probability"],
        0.25
    );
}

#[test]
fn each_bdd_option_takes_effect() {
    let pairs: String = (1..=8).map(|x| format!("{x} {} 0\n", x + 8)).collect();
    let model = format!("p dnf 16 8\n{pairs}");
    let size = |options: &str| {
        run(&format!("m --json --engine bdd {options}"), &[("m", &model)]).result()["size"].clone()
    };
    assert_eq!(size(""), 2);
    assert_eq!(size("--bdd-no-simplify --bdd-order input"), 511);
    assert_eq!(size("--bdd-no-simplify --bdd-order input --bdd-no-factorize"), 511);
    assert_eq!(size("--bdd-no-simplify --bdd-order input --bdd-sift"), 17);
    for order in ["auto", "paper", "sharing", "frontier"] {
        assert_eq!(size(&format!("--bdd-no-simplify --bdd-order {order}")), 17);
    }
}

#[test]
fn bad_input_is_status_1_with_file_line_and_cause() {
    let cases = [
        (
            "p dnf 1 1\nw 1 1.5\n1 0\n",
            "m, line 2: `1.5` is not a probability: it lies outside [0, 1]",
        ),
        ("p dnf 1 1\nw 1 nan\n1 0\n", "m, line 2: `nan` is not a probability"),
        ("\npump valve\n", "m, line 2: the probability is missing for `pump` and 1 other"),
        ("p dnf 1 1\n2 0\n", "m, line 2: literal `2` is beyond the header's 1 variables"),
        (
            "p dnf 2 2\n1 0\n2",
            "m, line 3: the last product has no closing 0: the file is cut short",
        ),
    ];
    for (text, message) in cases {
        let run = run("m --json", &[("m", text)]);
        assert_eq!((run.status, &*run.output), (1, ""));
        assert!(run.messages.starts_with(&format!("error: {message}")), "{}", run.messages);
    }
    let absent = run("absent.dnf", &[]);
    assert!(absent.status == 1 && absent.messages.starts_with("error: absent.dnf: "));
}

#[test]
fn bad_usage_is_status_2() {
    let usages = [
        "",
        "m --engine magic",
        "m --default-probability 2",
        "m --threads 0",
        "m --time-limit=-1",
        "m --memory-limit much",
        "m --bdd-sift",
        "m --esop-method tuned",
        "- -",
    ];
    for arguments in usages {
        let run = run(arguments, &[("m", BRIDGE)]);
        assert_eq!((run.status, &*run.output), (2, ""), "{arguments}");
    }
}

#[test]
fn a_limit_is_status_3_with_bounds() {
    let hopeless: String = (0..3000)
        .map(|n| format!("a{} b{} c{}\n", n % 101, n * n / 7 % 103, n * 37 % 107))
        .collect();
    for (limit, cause) in [
        ("--time-limit 0.05", "time"),
        ("--time-limit 0", "time"),
        ("--engine esop --time-limit 0.1", "time"),
        ("--memory-limit 2M", "memory"),
        ("--memory-limit 1", "memory"),
    ] {
        let run =
            run(&format!("m --default-probability 0.001 --json {limit}"), &[("m", &hopeless)]);
        let result = run.result();
        assert_eq!((run.status, &result["exact"]), (3, &json!(false)), "{limit}");
        assert!(result["probability"].is_null() && result["complement"].is_null());
        // The products are nearly disjoint events of 1e-9 each.
        assert!(result["lower"].as_f64() <= Some(3e-6) && result["upper"].as_f64() >= Some(2.9e-6));
        assert!(run.messages.contains(&format!("the {cause} limit")));
    }
}

#[test]
fn a_result_too_small_to_print_is_flagged() {
    let run = run("- --default-probability 1e-200 --json", &[("-", "a b")]);
    assert_eq!((run.status, &run.result()["underflow"]), (0, &json!(true)));
    assert!(run.messages.contains("the probability is above 0 but below 2.2e-308"));
}

#[test]
fn every_esop_method_gives_the_answer() {
    for method in ["tuned", "sparse-matrix", "bit-matrix"] {
        let arguments =
            format!("m --default-probability 1/2 --json --engine esop --esop-method {method}");
        let result = run(&arguments, &[("m", BRIDGE)]).result();
        assert_eq!((&result["probability"], &result["engine"]), (&json!(0.5), &json!("esop")));
    }
}

#[test]
fn disjoint_products_are_an_expression_or_json() {
    let files = [("m", "a \"b 2\"\nc\n"), ("true", "p dnf 0 1\n0\n")];
    let text = run_command("disjoint", "m --engine esop", &files);
    assert_eq!((text.status, &*text.output, &*text.messages), (0, "c\n+ a*\"b 2\"*~c\n", ""));
    let expected = json!({"name": "top", "engine": "esop", "terms": ["c", "a*\"b 2\"*~c"], "size": 2, "exact": true});
    assert_eq!(run_command("disjoint", "m --json", &files).result(), expected);
    assert_eq!(run_command("disjoint", "true", &files).output, "()\n");
}

#[test]
fn a_stopped_list_of_products_says_that_it_is_partial() {
    let pairs: String = (0..50).map(|n| format!("a{n} b{n}\n")).collect();
    for limit in ["--time-limit 0.02", "--memory-limit 1"] {
        let run = run_command("disjoint", &format!("m --json {limit}"), &[("m", &pairs)]);
        let result = run.result();
        assert_eq!((run.status, &result["exact"]), (3, &json!(false)));
        assert_eq!(result["size"], result["terms"].as_array().unwrap().len());
        assert!(run.messages.contains("only a part"));
    }
}

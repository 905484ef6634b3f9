//! The commands on a network.

use serde_json::json;

use super::{run, run_command};

const BRIDGE: [(&str, &str); 1] = [("net", "s a 0.9\ns b 0.9\na b 0.9\na t 0.9\nb t 0.9\n")];

#[test]
fn every_engine_solves_the_bridge() {
    for (options, engine) in [
        ("", "frontier"),
        ("--engine frontier --frontier-order input --frontier-no-reduce", "frontier"),
        ("--engine decomposition", "decomposition"),
        ("--engine kdh", "kdh"),
    ] {
        let result = run(&format!("net --terminals s,t --json {options}"), &BRIDGE).result();
        assert!(
            (result["probability"].as_f64().unwrap() - 0.97848).abs() < 1e-15
                && result["engine"] == engine
        );
    }
    let compared = run_command("compare", "net --terminals all --json", &BRIDGE);
    assert_eq!((compared.status, compared.result()["engines"].as_array().unwrap().len()), (0, 11));
    assert_eq!(run("net --terminals t,s --directed --json", &BRIDGE).result()["probability"], 0.0);
}

#[test]
fn any_source_will_do() {
    let result = run("net --sources a,b --terminals t --json", &BRIDGE).result();
    assert!((result["complement"].as_f64().unwrap() - 0.01).abs() < 1e-17);

    let reached = run_command("reach", "net --sources s --terminals t,s --json", &BRIDGE);
    let rows =
        serde_json::from_str::<serde_json::Value>(&reached.output).unwrap()["results"].take();
    assert!(
        rows[0]["name"] == "t" && (rows[0]["complement"].as_f64().unwrap() - 0.02152).abs() < 1e-16
    );
    assert_eq!((&rows[1]["name"], &rows[1]["probability"]), (&json!("s"), &json!(1.0)));
    assert_eq!(run_command("reach", "net --sources s", &BRIDGE).output.lines().count(), 5);
    assert_eq!(run_command("reach", "net --terminals s,t", &BRIDGE).status, 2);
}

#[test]
fn the_bridge_has_its_polynomial() {
    let result = run_command("polynomial", "net --terminals s,t --json", &BRIDGE).result();
    assert_eq!(result["working_states"], json!(["0", "0", "2", "8", "5", "1"]));
    assert_eq!(result["coefficients"], json!(["0", "0", "2", "2", "-5", "2"]));
}

#[test]
fn paths_and_cuts_are_listed_and_converted() {
    let sets = |options: &str| {
        run_command(
            "cut-sets",
            &format!("net --terminals s --terminals t --max-order 2 --json {options}"),
            &BRIDGE,
        )
        .result()
    };
    assert_eq!(
        (&sets("")["kind"], &sets("")["left_out"]["count"]),
        (&json!("minimal paths"), &json!("2"))
    );
    assert!(sets("--cuts")["cut_sets"].as_array().unwrap().contains(&json!(["~s-a", "~s-b"])));
    for format in ["gml", "graphml", "edge-list", "dimacs"] {
        let written =
            run_command("convert", &format!("net --terminals s,t -o - --to {format}"), &BRIDGE)
                .output;
        let terminals = if format == "dimacs" { "" } else { "--terminals s,t" };
        let again = run(&format!("again --json {terminals}"), &[("again", &written)]).result();
        assert!((again["complement"].as_f64().unwrap() - 0.02152).abs() < 1e-16, "{format}");
    }
}

#[test]
fn mistakes_are_named() {
    let files =
        [BRIDGE[0], ("headed", "source,target,p\na,b,0.5"), ("formula", "p dnf 1 1\nw 1 0.5\n1 0")];
    let cases = [
        ("headed", 2, "needs --terminals"),
        ("net --terminals s,T", 1, "did you mean `t`?"),
        ("net --terminals s,t --directed --engine frontier", 2, "undirected"),
        ("formula --terminals s,t", 2, "for networks"),
        ("formula --sources s", 2, "for networks"),
        ("formula --engine decomposition", 2, "for networks"),
        ("net --terminals t --sources S", 1, "did you mean `s`?"),
        ("formula --engine frontier", 2, "undirected networks"),
    ];
    for (arguments, status, cause) in cases {
        let run = run(arguments, &files);
        assert!(
            run.status == status && run.messages.contains(cause),
            "{arguments}: {}",
            run.messages
        );
    }
}

//! What a report's page holds. `tests/browser` checks how it looks.

use crate::{Run, run_command};

const STATION: &str = include_str!("../../../../examples/models/station.xml");
const TREE: &str =
    "top := a | (b & c) | g\ng := @(2, [a, b, d])\np(a) = 0.1\np(b) = 0.2\np(c) = 0.5\np(d) = 0.25";

fn page(arguments: &str, files: &[(&str, &str)]) -> Run {
    run_command("report", &format!("{arguments} -o -"), files)
}

/// The texts between two marks.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Vec<&'a str> {
    text.split(start).skip(1).map(|rest| rest.split(end).next().unwrap()).collect()
}

fn gate_values(run: &Run) -> Vec<&str> {
    between(&run.output, r#"class="value">"#, "<")
}

#[test]
fn each_gate_has_its_probability_and_each_set_its_share() {
    let run = page("tree.txt", &[("tree.txt", TREE)]);
    assert_eq!((run.status, &*run.messages), (0, ""));
    // The top is a, or else b with c or d: 0.1 + 0.9 * 0.2 * 0.625. The vote is ab + ad + bd - 2abd.
    let top: f64 = between(&run.output, r#"<td class="full">"#, "<")[0].parse().unwrap();
    assert!((top / 0.2125 - 1.0).abs() < 1e-12);
    assert_eq!(
        gate_values(&run)[1..],
        ["0.100", "0.100", "0.0850", "0.200", "0.500", "0.100", "0.200", "0.250"]
    );
    let shares: Vec<_> = between(&run.output, r#"<td class="number">"#, "<")
        .into_iter()
        .filter(|own| own.ends_with('%'))
        .collect();
    assert_eq!(shares, ["47.1%", "47.1%", "23.5%"]);
    assert!(!run.output.contains("<figure") && !run.output.contains(r#"class="missing""#));
}

#[test]
fn the_gates_follow_the_evidence_and_private_names() {
    let model = r#"<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><or><and><event name="x"/><event name="y"/></and><event name="z"/></or></define-gate>
        <define-basic-event name="x" role="private"><float value="0.5"/></define-basic-event>
        </define-fault-tree><model-data>
        <define-basic-event name="x"><float value="0.01"/></define-basic-event>
        <define-basic-event name="y"><float value="0.25"/></define-basic-event>
        <define-basic-event name="z"><float value="0.5"/></define-basic-event></model-data></opsa-mef>"#;
    let run = page("m.xml --given ~z", &[("m.xml", model)]);
    assert_eq!(gate_values(&run), ["0.125", "0.125", "0", "0.500", "0.250"]);
    assert!(run.output.contains("Given: ~z"));
}

#[test]
fn the_page_names_its_inputs() {
    let run = page("sets.txt --default-probability 0.5", &[("sets.txt", "abc")]);
    // The example of FIPS 180.
    assert!(
        run.output.contains("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
    );
    assert!(run.output.contains("soprel report sets.txt --default-probability 0.5 -o -"));
    assert!(run.output.contains(concat!("soprel ", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn a_plant_has_its_sequences_by_frequency_with_curves_and_samples() {
    let run = page("m.xml --details 2 --samples 50", &[("m.xml", STATION)]);
    let names =
        between(between(&run.output, "Sequences by frequency", "</table>")[0], "<tr><td>", ",");
    assert_eq!(names, ["drained", "isolated", "flooded", "pumped-out", "swamped"]);
    for part in [r#"<figure class="curve">"#, r#"<figure class="samples">"#, "50 samples of seed 0"]
    {
        assert_eq!(run.output.matches(part).count(), 2, "{part}");
    }
    assert_eq!(run.output, page("m.xml --details 2 --samples 50", &[("m.xml", STATION)]).output);
}

#[test]
fn a_wide_and_deep_tree_is_folded_with_every_event_on_some_sheet() {
    let wide: Vec<String> = (0..30).map(|number| format!("w{number}")).collect();
    let chain: String =
        (0..20).map(|level| format!("g{level} := d{level} & g{}\n", level + 1)).collect();
    let text = format!("top := {} | g0\n{chain}g20 := w0 | w1\n", wide.join(" | "));
    let run = page("t.txt --default-probability 0.01", &[("t.txt", &text)]);
    let drawn = between(&run.output, "<title>", "<");
    let deep = (0..20).map(|level| format!("d{level}"));
    assert!(wide.iter().cloned().chain(deep).all(|name| drawn.contains(&&*name)));
    let links = between(&run.output, r##"href="#sheet-"##, "\"");
    assert!(
        links.len() > 5
            && links.iter().all(|own| run.output.contains(&format!(r#"id="sheet-{own}""#)))
    );
}

#[test]
fn a_part_out_of_budget_says_so_and_the_rest_is_written() {
    let run =
        page("m.xml --samples 100000000 --memory-limit 200M --top flooded", &[("m.xml", STATION)]);
    assert_eq!(run.status, 3);
    assert_eq!(
        between(&run.output, "<h3>Uncertainty</h3>\n<p class=\"missing\">", "<"),
        ["Out of budget: the memory limit was reached."]
    );
    assert!(run.output.contains("no-pumping") && !run.output.contains("no-isolation"));
    assert!(
        run.output.contains("exact, by")
            && run.output.contains("<polyline")
            && run.output.ends_with("</html>")
    );
}

#[test]
fn a_row_with_a_probability_and_a_rate_costs_only_the_curve() {
    let table = "name,probability,rate (1/h)\na,0.5,1e-3\nb,0.5,\n";
    let run = page("sets.txt events.csv", &[("sets.txt", "a b\n"), ("events.csv", table)]);
    assert_eq!(between(&run.output, r#"<td class="full">"#, "<")[0], "0.25");
    assert!(run.output.contains("both a probability and") && !run.output.contains("<polyline"));
}

#[test]
fn a_network_is_coloured_by_criticality() {
    let links = "source,target,reliability\ns,a,0.9\na,t,0.999\na,t,0.999\nt,x,0.5\nx,x,0.5\n";
    let run = page("n.csv --terminals s,t", &[("n.csv", links)]);
    let graph = between(&run.output, r#"class="graph whole""#, "</svg>")[0];
    assert_eq!(between(graph, r#"<path class=""#, "\""), ["c4", "c4", "c4", "c4", "c0"]);
    assert!(graph.contains("s-a: 1.00") && !graph.contains("NaN"));
    assert_eq!(graph.matches("<polygon").count(), 2);
}

#[test]
fn warnings_are_on_the_page_and_no_input_is_replaced() {
    let files = [("tree.txt", TREE), ("p.csv", "name,probability\nstranger,0.5\na,0.5\n")];
    assert!(
        between(&page("tree.txt --probabilities p.csv", &files).output, "<li>", "</li>")[0]
            .contains("stranger")
    );
    let run = run_command("report", "tree.txt -o ./tree.txt", &files);
    assert_eq!(run.status, 2);
    assert_eq!(std::fs::read_to_string(run.folder.path().join("tree.txt")).unwrap(), TREE);
}

#[test]
fn an_included_file_is_an_input_too() {
    let main = r#"<opsa-mef><include file="more.xml"/></opsa-mef>"#;
    let files = [("main.xml", main), ("more.xml", STATION)];
    assert!(page("main.xml --details 0", &files).output.contains("<tr><td>more.xml</td>"));
    assert_eq!(run_command("report", "main.xml -o more.xml", &files).status, 2);
}

#[test]
fn a_substitution_changes_the_result_and_no_box() {
    let model = r#"<opsa-mef><define-fault-tree name="t">
        <define-gate name="top"><or><event name="a"/><event name="b"/></or></define-gate>
        <define-basic-event name="a"><float value="0.5"/></define-basic-event>
        <define-basic-event name="b"><float value="0.5"/></define-basic-event></define-fault-tree>
        <define-substitution name="s"><hypothesis><and><basic-event name="a"/><basic-event name="b"/></and></hypothesis>
        <target><constant value="false"/></target></define-substitution></opsa-mef>"#;
    let run = page("m.xml", &[("m.xml", model)]);
    assert_eq!(between(&run.output, r#"<td class="full">"#, "<")[0], "0.5");
    assert_eq!(gate_values(&run), ["0.750", "0.500", "0.500"]);
    assert!(run.output.contains("or a substitution makes"));
}

#[test]
fn a_curve_never_keeps_step_with_a_test() {
    let table = "name,rate (1/h),test interval (h)\na,1e-4,24\n";
    for hours in [8616, 8640] {
        let run = page(
            &format!("sets.txt rates.csv --mission-time {hours}"),
            &[("sets.txt", "a\n"), ("rates.csv", table)],
        );
        let line = between(&run.output, "points=\"", "\"")
            .into_iter()
            .max_by_key(|own| own.len())
            .unwrap();
        let heights: std::collections::HashSet<_> = between(line, ",", " ").into_iter().collect();
        assert!(heights.len() > 100);
    }
}

#[test]
fn a_mean_near_one_keeps_its_digits() {
    let run = page("m.xml --top drained --mission-time 10 --samples 20", &[("m.xml", STATION)]);
    assert!(run.output.contains("Mean: 1 − ") && run.output.contains("Only: drained"));
}

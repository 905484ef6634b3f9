use soprel::{
    io::{self, Format, Reader},
    tree::{Connective, Entry, Kind, Logic, Model, Step},
};

use crate::{COOLING, PLANT, assert_close, model, value};

fn names<'a>(entries: impl Iterator<Item = Entry<'a>>) -> Vec<String> {
    entries.map(|entry| entry.name().into_owned()).collect()
}

fn of_top(model: &Model, name: &str) -> f64 {
    value(model.build().unwrap().top(name).unwrap())
}

fn written_and_read(edited: &Model) -> Model {
    let mut text = Vec::new();
    io::write_model(edited, Format::Mef, &mut text).unwrap();
    model(str::from_utf8(&text).unwrap())
}

#[test]
fn a_model_lists_its_parts_and_their_uses() {
    let plant = model(PLANT);
    let of_kind = |kind| names(plant.entries().filter(|entry| entry.kind() == kind));
    assert_eq!(of_kind(Kind::Gate), ["no-feed", "no-bleed", "no-power"]);
    assert_eq!(of_kind(Kind::Sequence), ["safe", "damage"]);
    let feed = plant.event("no-feed").unwrap();
    assert_eq!(feed.container(), plant.find(Kind::Container, "systems"));
    assert_eq!(
        (feed.container().unwrap().short_name(), feed.origin()),
        ("systems", Some(("text", 32)))
    );
    let root = feed.logic().unwrap().root();
    assert_eq!(root.connective(), Some(Connective::And));
    assert_eq!(
        root.arguments().map(|part| part.event()).collect::<Vec<_>>(),
        [Some("steam-pump"), None]
    );

    let uses = plant.uses().unwrap();
    assert_eq!(names(uses.users_of(plant.event("no-power").unwrap())), ["no-feed", "no-bleed"]);
    assert_eq!(names(uses.users_of(feed)), ["response"]);
    assert_eq!(names(uses.used_by(feed)), ["steam-pump", "motor-pump", "no-power"]);
}

#[test]
fn renaming_anything_changes_no_result() {
    for text in [PLANT, COOLING] {
        let original = model(text);
        let results = |model: &Model| model.build().unwrap().tops().map(value).collect::<Vec<_>>();
        let mut renamed = original.clone();
        for entry in original.entries() {
            renamed.rename(entry.kind(), &entry.name(), &format!("new-{}", entry.name())).unwrap();
            let found = results(&written_and_read(&renamed));
            assert_eq!(found.len(), results(&original).len());
            found
                .into_iter()
                .zip(results(&original))
                .for_each(|(found, expected)| assert_close(found, expected));
        }
        assert!(renamed.entries().all(|entry| entry.name().starts_with("new-")));
    }
}

#[test]
fn a_refused_change_leaves_the_model_as_it_was() {
    let mut cooling = model(COOLING);
    assert!(cooling.rename(Kind::BasicEvent, "grid", "diesel").is_err());
    assert!(
        cooling.remove(Kind::BasicEvent, "diesel").unwrap_err().to_string().contains("no-power")
    );
    assert!(cooling.remove(Kind::Member, "pump-a").is_err());
    assert!(
        cooling
            .replace(Model::new().add_basic_event("grid", 0.5).add_basic_event("gird", 0.5))
            .is_err()
    );
    assert_eq!(cooling, model(COOLING));
}

#[test]
fn replacing_and_removing_give_the_model_that_was_meant() {
    let mut plant = model(PLANT);
    plant.set_label(Kind::Gate, "no-power", Some("Station blackout")).unwrap();
    plant.set_attribute(Kind::Gate, "no-power", "system", Some("electrical")).unwrap();
    plant
        .replace(
            Model::new()
                .add_basic_event("no-power", 0.1)
                .add_gate("no-bleed", Logic::or(["no-power"])),
        )
        .unwrap();
    for unused in ["diesel-a", "diesel-b", "operator"] {
        plant.remove(Kind::BasicEvent, unused).unwrap();
    }
    let again = written_and_read(&plant);
    assert_close(of_top(&again, "damage"), 0.03 * 0.1);
    let power = again.find(Kind::BasicEvent, "no-power").unwrap();
    assert_eq!(
        (power.label(), power.attributes().collect()),
        (Some("Station blackout"), vec![("system", "electrical", None)])
    );
    assert!(again.event("operator").is_none());
}

#[test]
fn new_gates_that_are_used_are_no_tops() {
    let mut cooling = model(COOLING);
    cooling.add_gate("lines", Logic::and(["east", "west"]));
    cooling.add_basic_event("east", 0.1).add_basic_event("west", 0.1);
    cooling.replace(Model::new().add_gate("grid", Logic::or(["lines"]))).unwrap();
    for edited in [written_and_read(&cooling), cooling] {
        assert_eq!(
            edited.build().unwrap().tops().map(|top| top.name()).collect::<Vec<_>>(),
            ["no-cooling"]
        );
    }
}

#[test]
fn a_fault_in_a_replacement_is_not_blamed_on_the_first_file() {
    let changes = r#"<opsa-mef><define-fault-tree name="f">
        <define-gate name="no-power"><or><gate name="nowhere"/></or></define-gate>
    </define-fault-tree></opsa-mef>"#;
    let mut reader = Reader::new();
    reader.add_text("changes.xml", changes).unwrap();
    let io::Content::Model(changes) = reader.finish_any().unwrap().0 else { panic!() };
    let mut plant = model(PLANT);
    plant.replace(&changes).unwrap();
    let error = plant.build().unwrap_err().to_string();
    assert!(error.starts_with("changes.xml, line 2"), "{error}");
}

#[test]
fn an_edited_network_is_the_one_that_was_meant() -> soprel::Result<()> {
    let mut network = io::parse_network("s a 0.9\ns b 0.8\na b 0.7\na t 0.6\nb t 0.5")?;
    network.set_node_probability("b", 0.25)?;
    network.set_terminals(["s", "t"])?;
    network.remove_link("a-b")?;
    assert_close(value(&network), 1.0 - (1.0 - 0.54) * (1.0 - 0.1));
    network.rename_node("t", "end")?;
    network.rename_link("a-t", "cable")?;
    network.move_link("cable", "s", "end", false)?;
    assert_close(value(&network), 1.0 - 0.4 * 0.9);

    let before = network.clone();
    assert!(network.remove_node("end").is_err() && network.rename_link("cable", "s-a").is_err());
    assert_eq!(network, before);
    network.remove_node("b")?;
    assert_eq!((network.links().len(), network.links_at("s")?.len(), value(&network)), (2, 2, 0.6));
    Ok(())
}

#[test]
fn an_event_tree_is_walked_to_each_of_its_sequences() {
    let model = model(PLANT);
    let uses = model.uses().unwrap();
    let mut reached = Vec::new();
    for tree in model.entries().filter(|own| own.kind() == Kind::EventTree) {
        for node in tree.steps().unwrap().descendants() {
            match node.step() {
                Step::Fork(event) => {
                    assert!(tree.parts().any(|own| own.name() == *event));
                    assert!(node.parts().all(|path| matches!(path.step(), Step::Path(_))));
                }
                Step::Sequence(name) => reached.push(uses.sequence(&tree.name(), name).unwrap()),
                _ => {}
            }
        }
    }
    let mut sequences = model.entries().filter(|own| own.kind() == Kind::Sequence).peekable();
    assert!(sequences.peek().is_some() && sequences.all(|own| reached.contains(&own)));
}

#[test]
fn containers_and_phases_take_labels_but_no_other_change() {
    let mut model = model(PLANT);
    model.add_alignment("year", [("running", 0.75, Vec::new()), ("outage", 0.25, Vec::new())]);
    model.set_label(Kind::Container, "systems", Some("Front line")).unwrap();
    model.set_label(Kind::Phase, "outage", Some("Refuelling")).unwrap();
    assert!(model.rename(Kind::Phase, "outage", "stop").is_err());
    assert!(model.remove(Kind::Container, "systems").is_err());

    let again = written_and_read(&model);
    assert_eq!(again.find(Kind::Container, "systems").unwrap().label(), Some("Front line"));
    let phases = again.find(Kind::Alignment, "year").unwrap().parts();
    assert_eq!(
        phases.map(|own| (own.time_fraction(), own.label())).collect::<Vec<_>>(),
        [(Some(0.75), None), (Some(0.25), Some("Refuelling"))]
    );
}

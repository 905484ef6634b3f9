//! The stored form of probabilities.
//!
//! Laws and exclusive groups are a third field, `more`, which most tables lack. A format that goes by position cannot
//! tell whether it is there, so an entry for the variable 0 in `own` announces it. A reader that does not know the field
//! refuses that number, and so cannot take exclusive variables for independent ones.

use std::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor},
    ser::SerializeStruct,
};

use crate::{Error, Probabilities, Probability, Timed, Var};

const NAME: &str = "ProbabilitiesForm";
const FIELDS: &[&str] = &["own", "default", "more"];
const ANNOUNCEMENT: (u32, Probability) = (0, Probability::ZERO);

/// By the variables' numbers from 1.
type Own = Vec<(u32, Probability)>;

#[derive(Serialize, Deserialize)]
struct More {
    exclusive: Vec<Vec<Var>>,
    laws: Vec<Timed>,
    frozen: bool,
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Field {
    Own,
    Default,
    More,
    #[serde(other)]
    Other,
}

impl Serialize for Probabilities {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let more = (!self.laws.is_empty() || !self.exclusion().is_empty()).then(|| More {
            exclusive: self.exclusion().groups().to_vec(),
            laws: self.laws.values().copied().collect(),
            frozen: self.is_frozen,
        });
        let entries = self.iter().map(|(var, own)| (var.0 + 1, own));
        let own: Own = more.iter().map(|_| ANNOUNCEMENT).chain(entries).collect();
        let mut form = serializer.serialize_struct(NAME, 2 + more.iter().count())?;
        form.serialize_field("own", &own)?;
        form.serialize_field("default", &self.default_probability())?;
        more.iter().try_for_each(|more| form.serialize_field("more", more))?;
        form.end()
    }
}

fn announces_more(own: &Own) -> bool {
    own.first() == Some(&ANNOUNCEMENT)
}

fn restored(
    own: Own,
    default: Option<Probability>,
    more: Option<More>,
) -> Result<Probabilities, Error> {
    let mut all = default.map_or_else(Probabilities::new, Probabilities::uniform);
    for &(number, probability) in &own[usize::from(more.is_some() && announces_more(&own))..] {
        let index = (number as usize).checked_sub(1).ok_or(Error::InvalidLiteral { number: 0 })?;
        all.set(Var::new(index)?, probability);
    }
    if let Some(More { exclusive, laws, frozen }) = more {
        exclusive.into_iter().try_for_each(|group| all.make_exclusive(group))?;
        for timed in laws {
            // The stored probability stays, since another platform may round the law differently.
            timed.law.probability(timed.hours)?;
            all.laws.insert(timed.failure.var(), timed);
        }
        all.is_frozen = frozen;
    }
    Ok(all)
}

struct Form;

impl<'de> Visitor<'de> for Form {
    type Value = Probabilities;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table of probabilities")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Probabilities, A::Error> {
        let own = fields.next_element()?.ok_or_else(|| de::Error::missing_field("own"))?;
        let default = fields.next_element()?.ok_or_else(|| de::Error::missing_field("default"))?;
        let more = if announces_more(&own) { fields.next_element()? } else { None };
        restored(own, default, more).map_err(de::Error::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Probabilities, A::Error> {
        let (mut own, mut default, mut more) = (None, None, None);
        while let Some(field) = fields.next_key()? {
            match field {
                Field::Own => own = Some(fields.next_value()?),
                Field::Default => default = fields.next_value()?,
                Field::More => more = Some(fields.next_value()?),
                Field::Other => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        let own = own.ok_or_else(|| de::Error::missing_field("own"))?;
        restored(own, default, more).map_err(de::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Probabilities {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct(NAME, FIELDS, Form)
    }
}

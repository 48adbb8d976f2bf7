//! Random optional blocks, aggregates and orders.

use super::clauses::Material;
use super::patterns::Author;
use crate::base::clause::Kind;
use crate::base::term::Id;

impl Author<'_> {
    pub(super) fn block(&mut self, material: Material<'_>, depth: usize) -> Vec<String> {
        if self.dice.chance(10)
            && let Some(text) = self.known(Kind::S)
        {
            return vec![format!("Split({text}, \":\", {})", self.fresh(Kind::S, Id::NONE))];
        }
        let outside = self.variables.len();
        let word = self.dice.pick(&[
            "optional", "optional", "optional", "optional", "not", "count", "count", "sum", "avg",
            "min", "max", "join", "join", "set", "list", "list",
        ]);
        let daring = std::mem::replace(
            &mut self.daring,
            if word == "optional" || word == "not" { 35 } else { 8 },
        );
        let body = self.body(material, depth + 1).join(", ");
        self.daring = daring;
        if word == "optional" {
            // No value is expected of them, so no later pattern binds them again.
            self.variables[outside..].iter_mut().for_each(|it| it.2 = Id::NONE);
            let given = self
                .dice
                .any(self.variables[outside..].iter().filter(|it| it.1 == Kind::S))
                .map(|it| it.0.clone());
            let default = given
                .filter(|_| self.dice.chance(25))
                .map(|it| format!("Default({it}, \"none\", {})", self.fresh(Kind::S, Id::NONE)));
            return [format!("optional {{ {body} }}")].into_iter().chain(default).collect();
        }
        let value = self.known(Kind::S).unwrap_or_else(|| "1".into());
        let (arguments, kind, sorting) = match word {
            "not" | "count" => (String::new(), Kind::S, String::new()),
            "join" => (format!("{value} \"+\""), Kind::S, self.sorting()),
            "set" | "list" if self.dice.chance(15) => {
                (self.known(Kind::E).unwrap_or(value), Kind::E, self.sorting())
            }
            "set" | "list" => (self.head("member", 1, true), Kind::E, self.sorting()),
            _ => (value, Kind::S, String::new()),
        };
        self.variables.truncate(outside);
        let result =
            if word == "not" { String::new() } else { format!("{} =", self.fresh(kind, Id::NONE)) };
        vec![format!("{result} {word} {arguments} {{ {body}{sorting} }}")]
    }

    /// What may end a body; often nothing.
    pub(super) fn sorting(&self) -> String {
        let key = |_| Some(self.known(Kind::S)? + self.dice.pick(&["", " desc", " asc"]));
        let keys: Vec<_> = (0..self.dice.below(3)).filter_map(key).collect();
        let order =
            if keys.is_empty() { String::new() } else { format!(" order by {}", keys.join(", ")) };
        order
            + self.dice.pick(&[
                "",
                "",
                "",
                " limit 1",
                " limit 2",
                " limit 2 offset 1",
                " offset 1",
            ])
    }
}

//! Constants as relations, so that they join and narrow what is derived.

use hashbrown::HashSet;

use super::lowering::Lowering;
use super::solutions::{Context, Slot, Solutions};
use crate::base::clause::{Core, Head, Helper, Kind, Node, Term as ClauseTerm};
use crate::base::term::{Name, Tag, Text, iri};
use crate::lang::sparql::ast::{Term, Values};

type Row = Vec<Option<Term>>;

/// The constant itself, and the bare name that an IRI under `urn:local:` also stands for.
pub(super) fn spellings(constant: &Term) -> Vec<Term> {
    let bare = match constant {
        Term::Iri(name) => iri::bare_name(name).map(|it| Term::Iri(it.into())),
        _ => None,
    };
    [constant.clone()].into_iter().chain(bare).collect()
}

impl Lowering<'_> {
    pub(super) fn values(&mut self, values: &Values, context: Context<'_>) -> Solutions {
        self.at(&values.at);
        let mut rows = values.rows.clone();
        // Only where a triple is going to choose between the spellings.
        for column in (0..values.names.len())
            .filter(|&at| context.matched.is_some_and(|it| it.contains_key(&values.names[at])))
        {
            let respelled = |row: &Row| {
                let mut other = row.clone();
                other[column] = Some(spellings(row[column].as_ref()?).into_iter().nth(1)?);
                Some(other)
            };
            rows.extend(rows.iter().filter_map(respelled).collect::<Vec<_>>());
        }
        self.table(&values.names, &rows)
    }

    /// One solution for each of some constants, in each spelling.
    pub(super) fn one_of<'t>(
        &mut self,
        name: &Name,
        constants: impl IntoIterator<Item = &'t Term>,
    ) -> Solutions {
        let mut seen = HashSet::new();
        let distinct =
            constants.into_iter().flat_map(spellings).filter(|it| seen.insert(it.clone()));
        self.table(
            std::slice::from_ref(name),
            &distinct.map(|it| vec![Some(it)]).collect::<Vec<_>>(),
        )
    }

    pub(super) fn table(&mut self, names: &[Name], rows: &[Row]) -> Solutions {
        let (mut table, mut relation) = (self.empty(), self.parsed.unique_name("values"));
        for (number, row) in (1..).zip(rows) {
            let cells =
                [Text::plain(format!("{number}"))].into_iter().chain(row.iter().map(spelled));
            let arguments = cells.map(|text| Node::Text(ClauseTerm::Const(text))).collect();
            self.add(Head::Fact(Helper::atom(&relation, arguments)), Vec::new());
        }
        let (mut texts, mut conversions) = (vec![self.var(Kind::S, "row")], Vec::new());
        let mut vars = texts.clone();
        for (column, name) in names.iter().enumerate() {
            let mut var = self.var(Kind::S, name);
            texts.push(var);
            if !rows.iter().all(|row| matches!(row[column], Some(Term::Iri(_)))) {
                let text = std::mem::replace(&mut var, self.var(Kind::E, name));
                conversions.push(self.call(Core::Constant, &[text], Some(var)));
            }
            vars.push(var);
            let is_certain = rows.iter().all(|row| row[column].is_some());
            table.scope.insert(name.clone(), Slot { var, is_certain, is_node: false });
        }
        if !conversions.is_empty() {
            conversions.insert(0, self.reading(&relation, &texts));
            relation = self.parsed.unique_name("values");
            self.define(&relation, &vars, conversions);
        }
        table.items.push(self.reading(&relation, &vars));
        table.identity = vars.split_off(usize::from(rows.len() < 2));
        table
    }
}

/// As [`Core::Constant`] reads it.
fn spelled(cell: &Option<Term>) -> Text {
    match cell {
        Some(Term::Iri(name)) => Text::plain(name.clone()),
        Some(Term::Literal(text)) if text.is_plain() => {
            Text::tagged(text.lexical.clone(), Tag::Datatype(Core::PLAIN_LITERAL))
        }
        Some(Term::Literal(text)) => text.clone(),
        None | Some(Term::Variable(_)) => Text::tagged("", Tag::Datatype(Core::UNDEFINED)),
    }
}

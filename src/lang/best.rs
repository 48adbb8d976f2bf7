//! `@least` and `@greatest` as private relations that keep only their best rows.
//!
//! ```text
//! @least dist km .
//! <dist to=$S:b km=$S:k/> <- body .
//!
//! xdd:least--1($S:b, $S:k) <- body .
//! xdd:least--1($S:to, $S:km) <- xdd:loaded--2(<dist to=$S:to km=$S:km/>) .
//! <dist to=$S:to km=$S:km/> <- xdd:least--1($S:to, $S:km) .
//! ```
//!
//! Where all heads are flat, each frame has such a relation. One more holds the elements of any other
//! shape, as their other attributes, their children and the value.

use super::build::fresh;
use super::parsed::{Choice, Parsed};
use crate::base::clause::flat::Flat;
use crate::base::clause::{
    Atom, Clause, ElementPattern, Goal, Head, Helper, Item, Kind, Node, Origin, Place, Places,
    Purpose, Term, Variable,
};
use crate::base::error::{Error, Result};
use crate::base::term::markup::local_name;

/// A relation of candidates, with the element that each of its rows stands for.
struct Relation {
    name: String,
    element: Node,
    arguments: Vec<Node>,
    variables: Vec<Variable>,
}

pub(super) fn lower(parsed: &mut Parsed) -> Result<()> {
    let choices = std::mem::take(&mut parsed.choices);
    for (position, choice) in choices.iter().enumerate() {
        match choices[..position].iter().find(|earlier| earlier.element == choice.element) {
            None => lower_one(parsed, choice)?,
            Some(earlier)
                if (earlier.best, &earlier.attribute) == (choice.best, &choice.attribute) => {}
            Some(earlier) => {
                let message = format!("`{}` is chosen in two ways", local_name(&choice.element));
                return Err(Error::description(message)
                    .at(&choice.span, "")
                    .at(&earlier.span, "first here"));
            }
        }
    }
    Ok(())
}

fn lower_one(parsed: &mut Parsed, choice: &Choice) -> Result<()> {
    let mut heads = Vec::new();
    for (number, clause) in parsed.description.clauses.iter().enumerate() {
        heads.extend(candidate(clause, choice)?.map(|head| (number, head.clone())));
    }
    if heads.is_empty() {
        let (element, attribute) = (local_name(&choice.element), local_name(&choice.attribute));
        let warning = Error::description(format!(
            "no clause gives an element `{element}` with the attribute `{attribute}`"
        ));
        let elements =
            parsed.description.clauses.iter().filter_map(|clause| match clause.gives()? {
                Atom::Element(head) => head.as_element(),
                _ => None,
            });
        let names = elements
            .filter(|it| it.name == Term::plain(&choice.element))
            .flat_map(|it| &it.attributes);
        let names: Vec<_> =
            names.filter_map(|it| Some(local_name(&it.0.as_const()?.lexical))).collect();
        let warning = match names.is_empty() {
            true => warning.note("under `@graph`, a head with `rdf:about` gives triples"),
            false => warning.suggest(attribute, names),
        };
        parsed.warnings.push(warning.at(&choice.span, "").into_warning());
    }
    let flat = |(number, head): &(usize, Node)| {
        Some((*number, Flat::of(head, &parsed.description.ordered)?))
    };
    let flats: Option<Vec<_>> = heads.iter().map(flat).collect();
    let mut left = flats.clone().unwrap_or_default();
    while let Some(frame) = left.first().map(|it| it.1.frame.clone()) {
        let alike: Vec<_> = left.extract_if(.., |it| it.1.frame == frame).collect();
        let (relation, columns) =
            of_frame(new_name(parsed, Purpose::Best(choice.best)), &alike, choice);
        for (number, flat) in alike {
            let row = columns.iter().map(|&column| Node::Text(flat.row[column].clone()));
            parsed.description.clauses[number].head =
                Head::Fact(Helper::atom(&relation.name, row.collect()));
        }
        add_clauses(parsed, &relation, None, choice);
    }
    let source = flats.is_none().then(|| parsed.unique_name("candidate"));
    for (source, (number, head)) in source.iter().cycle().zip(heads) {
        parsed.description.clauses[number].head = Head::Fact(Helper::atom(source, vec![head]));
    }
    let relation = of_any_shape(new_name(parsed, Purpose::Best(choice.best)), choice);
    add_clauses(parsed, &relation, source.as_deref(), choice);
    Ok(())
}

fn new_name(parsed: &mut Parsed, purpose: Purpose) -> String {
    purpose.numbered(parsed.next_number() as u64)
}

/// The head of a clause, if it is among those to choose from. It is an error if only the facts can tell.
fn candidate<'c>(clause: &'c Clause, choice: &Choice) -> Result<Option<&'c Node>> {
    let Some(Atom::Element(head)) = clause.gives() else { return Ok(None) };
    if let Node::Element(element) = head {
        let is_named = element.name.as_const().map(|name| name.lexical == choice.element);
        let has_attribute =
            element.attributes.iter().any(|it| it.0 == Term::plain(&choice.attribute));
        let is_open = !element.more_attributes.is_empty()
            || element.attributes.iter().any(|it| it.0.as_var().is_some());
        if is_named == Some(true) && has_attribute {
            return Ok(Some(head));
        }
        if is_named == Some(false) || !has_attribute && !is_open {
            return Ok(None);
        }
    }
    let (element, attribute) = (local_name(&choice.element), local_name(&choice.attribute));
    Err(Error::description(format!("`{}` cannot tell whether this clause gives `{element}` with `{attribute}`", choice.best.directive()))
        .at(&clause.origin.span, "")
        .at(&choice.span, "")
        .help(format!("write the name of the element in the head, and `{attribute}` with a value that is never absent")))
}

/// Also gives the columns of the frame that are its arguments. A constant that all heads share is none.
fn of_frame(name: String, heads: &[(usize, Flat)], choice: &Choice) -> (Relation, Vec<usize>) {
    let Flat { frame, row } = &heads[0].1;
    let attributes = frame.as_element().map_or(&[][..], |it| &it.attributes);
    let value = attributes.iter().position(|it| it.0 == Term::plain(&choice.attribute));
    let varies = |column: usize| {
        row[column].as_var().is_some() || heads.iter().any(|it| it.1.row[column] != row[column])
    };
    let columns: Vec<_> = (0..row.len())
        .filter(|&column| Some(column) != value && varies(column))
        .chain(value)
        .collect();
    let (mut terms, mut variables) = (row.clone(), Vec::new());
    for &column in &columns {
        let name = attributes
            .get(column)
            .and_then(|it| it.0.as_const())
            .map_or("text", |it| local_name(&it.lexical));
        terms[column] = Term::Var(fresh(&mut variables, Kind::S, name, choice.span.clone()));
    }
    let mut element = frame.clone();
    element.each_place(&mut |place| {
        if let Place::Name(term) | Place::Value(term) = place
            && let Some(column) = term.as_var()
        {
            *term = terms[column.index()].clone();
        }
    });
    let arguments = columns.iter().map(|&column| Node::Text(terms[column].clone())).collect();
    (Relation { name, element, arguments, variables }, columns)
}

fn of_any_shape(name: String, choice: &Choice) -> Relation {
    let mut variables = Vec::new();
    let [others, children, value] =
        [(Kind::P, "others"), (Kind::E, "children"), (Kind::S, "value")]
            .map(|(kind, name)| fresh(&mut variables, kind, name, choice.span.clone()));
    let element = ElementPattern {
        name: Term::plain(&choice.element),
        attributes: vec![(Term::plain(&choice.attribute), Term::Var(value))],
        more_attributes: vec![others],
        children: vec![Node::Children(children)],
        view: false,
    };
    let arguments =
        vec![Node::Children(others), Node::Children(children), Node::Text(Term::Var(value))];
    Relation { name, element: element.into(), arguments, variables }
}

/// The clauses that lead into a relation, from the data and from `source`, and the one that leads out.
fn add_clauses(parsed: &mut Parsed, relation: &Relation, source: Option<&str>, choice: &Choice) {
    let Relation { name, element, arguments, variables } = relation;
    let (row, loaded) = (Helper::atom(name, arguments.clone()), new_name(parsed, Purpose::Loaded));
    let inwards = source
        .into_iter()
        .chain([&*loaded])
        .map(|source| (row.clone(), Helper::atom(source, vec![element.clone()])));
    for (head, premise) in inwards.chain([(Atom::Element(element.clone()), row.clone())]) {
        parsed.description.clauses.push(Clause {
            head: Head::Fact(head),
            body: vec![Item::new(Goal::Atom(premise), &choice.span)],
            variables: variables.clone(),
            origin: Origin { span: choice.span.clone(), ..Origin::default() },
        });
    }
}

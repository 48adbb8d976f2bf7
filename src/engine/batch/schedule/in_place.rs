//! Where a query only copies a relation, its answers are read from there.

use crate::engine::rules::{Arg, Content, Goal, Op, Output, Rules};

/// How the relation of an output is read.
pub(crate) struct Projection {
    /// For each column of the template, the relation's.
    pub(crate) columns: Vec<usize>,
    /// Whether the relation is a table of the graph whose rows count only if they have no literal.
    pub(crate) only_resources: bool,
}

impl Projection {
    /// For each output, its relation as it is.
    pub(super) fn whole(rules: &Rules) -> Vec<Self> {
        let columns = |output: &Output| (0..rules.templates[output.template].columns).collect();
        rules
            .outputs
            .iter()
            .map(|it| Self { columns: columns(it), only_resources: false })
            .collect()
    }
}

pub(super) fn read_answers(rules: &mut Rules, projections: &mut [Projection]) {
    let mut filling = vec![Vec::new(); rules.relations.len()];
    for (position, rule) in rules.rules.iter().enumerate() {
        rule.head.relation().into_iter().for_each(|relation| filling[relation].push(position));
    }
    let mut is_dropped = vec![false; rules.rules.len()];
    for (output, projection) in
        rules.outputs.iter_mut().zip(projections).filter(|it| it.0.query.is_some())
    {
        let [position] = filling[output.relation][..] else { continue };
        let rule = &rules.rules[position];
        let (source, only_resources) = match &rule.body[..] {
            [Goal::Atom(source)] => (source, false),
            [Goal::Atom(source), Goal::Compute { op: Op::IsResource, inputs, .. }]
                if source.args[1..] == inputs[..]
                    && source.relation().is_some_and(|it| {
                        matches!(rules.relations[it].content, Content::Triples(_))
                    }) =>
            {
                (source, true)
            }
            _ => continue,
        };
        let column_of =
            |arg: &Arg| source.args.iter().position(|it| it == arg && it.as_var().is_some());
        let columns: Option<Vec<_>> = rule.head.args.iter().map(column_of).collect();
        if let Some((relation, columns)) = source.relation().zip(columns)
            && columns.len() == source.args.len()
        {
            (output.relation, *projection) = (relation, Projection { columns, only_resources });
            is_dropped[position] = true;
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    rules.rules.retain(|_| is_dropped.next() == Some(false));
}

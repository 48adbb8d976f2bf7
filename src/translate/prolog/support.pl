% What the rules above need.

:- use_module(library(pcre)).

%!  answer(+Query, -Element) is nondet.
%   The distinct answers of a query, sorted. Its parameters are its arguments.
answer(Query, Answer) :-
    findall(Key-Element,
            ( call_delays(query(Query, Written), Unless),
              (   Unless == true
              ->  rdd_tidy(Written, Element)
              ;   domain_error(no_recursion_through_negation, Query)
              ),
              rdd_sorted(Element, Sorted),
              rdd_key(Sorted, Key) ),
            Found),
    sort(Found, All),
    sort(1, @<, All, Distinct),
    member(_-Next, Distinct),
    rdd_shown(Next, Answer).

%   The last child of an RDQL row only keeps it apart from the rows that look the same.
rdd_shown(element(Name, Attributes, Children), Shown),
        append(Cells, [element(Last, _, _)], Children), rdd_parts(Last, "urn:xdd:Unselected", _) =>
    maplist(rdd_shown_cell, Cells, ShownCells),
    Shown = element(Name, Attributes, ShownCells).
rdd_shown(Element, Shown) =>
    Shown = Element.

rdd_shown_cell(element(Name, [], [Child]), Shown), rdd_description(Resource, Child) =>
    rdd_rdf(resource, Attribute),
    Shown = element(Name, [Attribute = Resource], []).
rdd_shown_cell(Cell, Shown) =>
    Shown = Cell.

%!  row(+Query, -Row) is nondet.
%   The answers of an RDQL query as lists of Variable = Value.
row(Query, Row) :-
    answer(Query, element(_, _, Cells)),
    maplist(rdd_cell, Cells, Row).

rdd_cell(element(Name, Attributes, Children), Variable = Value) :-
    rdd_parts(Name, String, _),
    atom_string(Variable, String),
    ( Attributes = [_ = Resource] -> Value = Resource ; rdd_content(Children, Value) ).

%!  print_answers is det.
%   Prints the answers of each query that has no parameters.
print_answers :-
    rdd_queries(Queries),
    forall(( member(Query, Queries), answer(Query, Answer) ),
           format("~q.~n", [Answer])).

%!  stated(?Subject, ?Predicate, ?Object) is nondet.
%   The triples of the data, with those of containers and statements spelled out.
stated(S, P, O) :-
    property(S, P, O),
    \+ rdd_container(O, _, _, _).
stated(S, P, O) :-
    rdd_container(Container, O, _, _),
    property(S, P, Container).
stated(S, P, O) :-
    rdd_container(Container, S, Class, Members),
    distinct(S, property(_, _, Container)),
    (   rdd_rdf(type, P),
        rdd_rdf(Class, O)
    ;   nth1(N, Members, O),
        atom_concat('_', N, Local),
        rdd_rdf(Local, P)
    ).
stated(S, P, O) :-
    statement(S, Subject, Predicate, Object),
    rdd_rdf('Statement', Class),
    member(Local-O, [type-Class, subject-Subject, predicate-Predicate, object-Object]),
    rdd_rdf(Local, P).

rdd_container(bag(Name, Members), Name, 'Bag', Members).
rdd_container(seq(Name, Members), Name, 'Seq', Members).
rdd_container(alt(Name, Members), Name, 'Alt', Members).

rdd_rdf(Local, Name) :-
    string_concat("http://www.w3.org/1999/02/22-rdf-syntax-ns#", Local, Iri),
    rdd_name(Iri, Name).

% Names and literals

rdd_is_resource(Object) :- atom(Object), !.
rdd_is_resource(bare(_)).

rdd_is_literal(Object) :- \+ rdd_is_resource(Object).

%   rdd_parts(+Value, -String, -Tag): Tag is plain, tagged(Language) or typed(Datatype).
rdd_parts(tagged(String0, Language), String, Tag) => String = String0, Tag = tagged(Language).
rdd_parts(typed(String0, Datatype), String, Tag) => String = String0, Tag = typed(Datatype).
rdd_parts(bare(String0), String, Tag) => String = String0, Tag = plain.
rdd_parts(Name, String, Tag), atom(Name), short_name(Name, Iri) => String = Iri, Tag = plain.
rdd_parts(Plain, String, Tag) => atomic(Plain), atom_string(Plain, Text), String = Text, Tag = plain.

%   rdd_make(+String, +Tag, ?Literal)
rdd_make(String, tagged(Language), Literal), Language \== '' =>
    Literal = tagged(String, Language).
rdd_make(String, typed(Datatype), Literal), Datatype \== 'http://www.w3.org/2001/XMLSchema#string' =>
    Literal = typed(String, Datatype).
rdd_make(String, _, Literal), re_match("\\A(0|-?[1-9][0-9]*)\\z", String) =>
    number_string(Integer, String),
    Literal = Integer.
rdd_make(String, _, Literal) =>
    Literal = String.

rdd_literal(Value, Literal) :-
    rdd_parts(Value, String, Tag),
    rdd_make(String, Tag, Literal).

rdd_hint(Name, Literal) :- ( var(Literal) -> true ; rdd_name(Literal, Name) ).

%   A bare name that spells a short one must not be taken for it.
rdd_name(Literal, Name) :-
    rdd_parts(Literal, String, plain),
    atom_string(Atom, String),
    (   short_name(Short, String) -> Name = Short
    ;   short_name(Atom, _) -> Name = bare(String)
    ;   Name = Atom
    ).

%   An XML name, an absolute IRI or a blank node.
rdd_is_name(Value) :-
    rdd_parts(Value, String, _),
    re_match("\\A([\\p{L}_][-.\\p{L}\\p{M}\\p{Nd}_\\xB7]*|_:.+|[A-Za-z][-+.A-Za-z0-9]*:\c
              ([^\\x00-\\x20\\x7F<>\"{}|^`\\\\%]|%[0-9A-Fa-f]{2})*+)\\z", String).

% Elements

%   An object as children, and back.
rdd_children(Object, Children) :-
    (   Object == "" -> Children = []
    ;   rdd_is_literal(Object) -> Children = [Object]
    ;   rdd_description(Object, Element), Children = [Element]
    ).

rdd_object([Element], Object), Element = element(_, _, _) => rdd_description(Object, Element).
rdd_object(Children, Object) => rdd_content(Children, Object).

rdd_description(Resource, element(Description, [About = Resource], [])) :-
    rdd_rdf('Description', Description),
    rdd_rdf(about, About).

rdd_content([], "").
rdd_content([Text], Text) :- Text \= element(_, _, _).

rdd_take([], Rest, Rest).
rdd_take([Pattern|Patterns], Children, Rest) :-
    select(Pattern, Children, Others),
    rdd_take(Patterns, Others, Rest).

rdd_set_of(Template, Goal, Set) :-
    findall(Template, Goal, Found),
    flatten(Found, Flat),
    maplist(rdd_sorted, Flat, Members),
    rdd_sort(Members, All),
    list_to_set(All, Distinct),
    Set = Distinct.

%   Splices lists of children in, moves a language or datatype onto its text, and lets a resource
%   have each property once.
rdd_tidy(element(Name, Attributes0, Written), Element) =>
    flatten(Written, Flat),
    exclude(==(""), Flat, Present),
    maplist(rdd_tidy, Present, Children0),
    (   rdd_content(Children0, Text),
        rdd_tag_attribute(Attributes0, Tag, Attributes)
    ->  rdd_parts(Text, String, _),
        rdd_make(String, Tag, Literal),
        rdd_children(Literal, Children)
    ;   Attributes = Attributes0,
        rdd_drop_repeats(Name, Attributes, Children0, Children)
    ),
    Element = element(Name, Attributes, Children).
rdd_tidy(Text, Same) =>
    Same = Text.

rdd_tag_attribute(Attributes, typed(Datatype), Others) :-
    rdd_rdf(datatype, Name),
    selectchk(Name = Value, Attributes, Others),
    rdd_parts(Value, String, _),
    atom_string(Datatype, String).
rdd_tag_attribute(Attributes, tagged(Language), Others) :-
    rdd_name("http://www.w3.org/XML/1998/namespacelang", Name),
    selectchk(Name = Value, Attributes, Others),
    rdd_parts(Value, String, _),
    downcase_atom(String, Language).

rdd_drop_repeats(Name, Attributes, Children, Distinct) :-
    (   rdd_rdf(about, About),
        memberchk(About = _, Attributes),
        \+ rdd_rdf('Bag', Name),
        \+ rdd_keeps_order(Name, Children)
    ->  findall(Child, distinct(Key, ( member(Child, Children), rdd_sorted(Child, Key) )), Distinct)
    ;   Distinct = Children
    ).

rdd_keeps_order(Name, _) :- rdd_sequences(Iris), rdd_parts(Name, Iri, _), memberchk(Iri, Iris), !.
rdd_keeps_order(_, Children) :- member(Text, Children), Text \= element(_, _, _), !.

%   The one spelling of an element.
rdd_sorted(Written, Sorted) :-
    rdd_tidy(Written, Tidy),
    rdd_sort_parts(Tidy, Sorted0),
    Sorted = Sorted0.

rdd_sort_parts(element(Name, Attributes0, Children0), Sorted) =>
    rdd_sort(Attributes0, Attributes),
    maplist(rdd_sort_parts, Children0, Children1),
    (   rdd_keeps_order(Name, Children1) -> Children = Children1 ; rdd_sort(Children1, Children) ),
    Sorted = element(Name, Attributes, Children).
rdd_sort_parts(Text, Same) =>
    Same = Text.

rdd_sort(Values, Sorted) :-
    map_list_to_pairs(rdd_key, Values, Pairs),
    keysort(Pairs, SortedPairs),
    pairs_values(SortedPairs, Sorted).

%   Numbers by value, then other texts by code point, then elements.
rdd_key(element(Name, Attributes, Children), Key) =>
    maplist(maplist(rdd_key), [[Name], Attributes, Children], Keys),
    Key = 2-Keys.
rdd_key(Name = Value, Key) =>
    rdd_parts(Name, String, _),
    rdd_key(Value, ValueKey),
    Key = String-ValueKey.
rdd_key(Text, Key) =>
    rdd_parts(Text, String, Tag),
    (   rdd_number(Text, number(Value, _, _)) -> Key = 0-[Value, String, Tag] ; Key = 1-[String, Tag] ).

% Numbers

%   rdd_number(+Value, -Number): Number is number(Value, Rank, Tag). The ranks 0 to 3 are integer,
%   decimal, float and double; the first two are exact.
rdd_number(Integer, Number), integer(Integer) =>
    Number = number(Integer, 0, plain).
rdd_number(Value, Number) =>
    rdd_parts(Value, String, Tag),
    rdd_numeral(String, Exact, Needed),
    (   Tag == plain
    ->  Needed < 2, Rank = Needed
    ;   rdd_xsd(Tag, Type), once(rdd_rank(Type, Rank)), Needed =< Rank,
        forall(rdd_bounds(Type, Least, Most), ( Least =< Exact, Exact =< Most ))
    ),
    (   Exact == 0, Rank >= 2, string_concat("-", _, String)
    ->  Promoted = -0.0
    ;   rdd_promote(Rank, Exact, Promoted)
    ),
    Number = number(Promoted, Rank, Tag).

rdd_xsd(typed(Datatype), Type) :- atom_concat('http://www.w3.org/2001/XMLSchema#', Type, Datatype).

rdd_rank(integer, 0).
rdd_rank(decimal, 1).
rdd_rank(float, 2).
rdd_rank(double, 3).
rdd_rank(Type, 0) :- rdd_bounds(Type, _, _).

rdd_bounds(nonNegativeInteger, 0, inf).
rdd_bounds(positiveInteger, 1, inf).
rdd_bounds(nonPositiveInteger, -inf, 0).
rdd_bounds(negativeInteger, -inf, -1).
rdd_bounds(Type, Least, Most) :-
    member(Signed/Unsigned/Bits, [byte/unsignedByte/8, short/unsignedShort/16, int/unsignedInt/32, long/unsignedLong/64]),
    member(Type/Least, [Signed/(-(2^(Bits - 1))), Unsigned/0]),
    Most = Least + 2^Bits - 1.

%   The value of a numeral, and the least rank that can be spelled so.
rdd_numeral(String, Value, 2) :-
    memberchk(String-Special, ["INF"-inf, "+INF"-inf, "-INF"-(-inf), "NaN"-nan]),
    !,
    Value is Special.
rdd_numeral(String, Value, Rank) :-
    re_matchsub("\\A(?<sign>[-+]?)(?=\\.?[0-9])(?<whole>[0-9]*)(?<point>\\.?)(?<part>[0-9]*)\c
                 (?:[eE](?=[-+]?[0-9])|(?=\\z))(?<power>(?:[-+]?[0-9]{1,4})?)\\z", String, Match, []),
    _{sign: Sign, whole: Whole, point: Point, part: Part, power: Power} :< Match,
    atomics_to_string([Sign, Whole, Part], Digits),
    number_string(Units, Digits),
    string_length(Part, Places),
    (   number_string(Exponent, Power) -> Rank = 2 ; Exponent = 0, string_length(Point, Rank) ),
    rdd_scaled(Units, Exponent - Places, Value).

rdd_scaled(Units, Exponent, Value) :- Value is Units * 10^max(Exponent, 0) rdiv 10^max(-Exponent, 0).

%   A float keeps 24 bits, and a double all that Prolog has.
rdd_promote(Rank, Value, Promoted), ( Rank < 2 ; Value == -0.0 ; \+ abs(Value) < inf ) =>
    Promoted = Value.
rdd_promote(Rank, Value, Promoted), abs(Value) >= 2^(128 << (3 * (Rank - 2))) =>
    ( Value > 0 -> Promoted is inf ; Promoted is -inf ).
rdd_promote(2, Value, Promoted) =>
    Scaled is rational(Value) * 2^149,
    Unit is 2^max(0, msb(max(1, truncate(abs(Scaled)))) - 23),
    rdd_round(Scaled rdiv Unit, Units),
    Promoted is float(Units * Unit rdiv 2^149).
rdd_promote(3, Value, Promoted) =>
    Promoted is float(Value).

%   Half to even.
rdd_round(Expression, Rounded) :-
    Value is Expression,
    Floor is floor(Value),
    (   Value - Floor =:= 1r2 -> Rounded is Floor + Floor mod 2 ; Rounded is round(Value) ).

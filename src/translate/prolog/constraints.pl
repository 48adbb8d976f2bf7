% The constraints. Each takes names and literals alike, and a function gives a literal.

% Order and equality

rdd_gt(A, B) :- rdd_order(A, B, >).
rdd_ge(A, B) :- rdd_order(A, B, Order), Order \== (<).
rdd_lt(A, B) :- rdd_order(A, B, <).
rdd_le(A, B) :- rdd_order(A, B, Order), Order \== (>).

rdd_eq(A, B) :- rdd_same(A, B), !.
rdd_eq(A, B) :-
    maplist(rdd_single, [A, B], [X, Y]),
    rdd_number(X, _),
    rdd_order(X, Y, =).
rdd_ne(A, B) :- \+ rdd_eq(A, B).

rdd_same(A, B) :- rdd_normal(A, Normal), rdd_normal(B, Normal).
rdd_different(A, B) :- \+ rdd_same(A, B).

%   The text that some children are, or the resource that they name.
rdd_single(Value, Single) :- ( is_list(Value) -> rdd_object(Value, Single) ; Single = Value ).

rdd_normal([Child], Normal), rdd_description(Resource, Child) => rdd_literal(Resource, Normal).
rdd_normal(Children, Normal), is_list(Children) => Normal = Children.
rdd_normal(Value, Normal) => rdd_literal(Value, Normal).

%   Fails for texts of different kinds.
rdd_order(A, B, Order) :-
    rdd_reading(A, X),
    rdd_reading(B, Y),
    rdd_parts(A, StringA, TagA),
    rdd_parts(B, StringB, TagB),
    (   ( X = number(_, _, _) ; Y = number(_, _, _) )
    ->  rdd_align([X, Y], 0, [ValueA, ValueB], _, _),
        rdd_by_value(ValueA, ValueB, Found)
    ;   X = moment(Kind, TimeA, _), Y = moment(Kind, TimeB, _)
    ->  rdd_by_value(TimeA, TimeB, Found)
    ;   rdd_by_length(X, Y, Found)
    ->  true
    ;   ( TagA-TagB == plain-plain ; rdd_is_text(X, TagA), rdd_is_text(Y, TagB) )
    ->  compare(Found, StringA, StringB)
    ),
    Order = Found.

%   A plain text that spells a duration is still a text.
rdd_is_text(text, _).
rdd_is_text(duration(_, _, _), plain).

rdd_by_value(A, B, Order) :- ( A < B -> Order = (<) ; A > B -> Order = (>) ; A =:= B, Order = (=) ).

rdd_reading(Value, Reading) :-
    once(( rdd_number(Value, Reading) ; rdd_moment(Value, Reading) ; rdd_duration(Value, Reading) ; Reading = text )).

% Arithmetic

rdd_add(A, B, C) :- rdd_operands([A, B], 0, [X, Y], Rank, Tag), rdd_result(X + Y, Rank, Tag, C).
rdd_add(A, B, C) :- \+ rdd_number(A, _), rdd_shift(A, 1, B, C).
rdd_sub(A, B, C) :- rdd_operands([A, B], 0, [X, Y], Rank, Tag), rdd_result(X - Y, Rank, Tag, C).
rdd_sub(A, B, C) :- \+ rdd_number(A, _), rdd_shift(A, -1, B, C).
rdd_mul(A, B, C) :- rdd_operands([A, B], 0, [X, Y], Rank, Tag), rdd_result(X * Y, Rank, Tag, C).
rdd_div(A, B, C) :- rdd_operands([A, B], 1, [X, Y], Rank, Tag), rdd_quotient(X, Y, Rank, Tag, C).
rdd_mod(A, B, C) :-
    rdd_operands([A, B], 0, [X0, Y0], Rank, Tag),
    Y0 =\= 0,
    X is rational(X0),
    Y is rational(Y0),
    Left is X - Y * truncate(X rdiv Y),
    ( Rank < 2 -> rdd_result(Left, Rank, Tag, C) ; rdd_result(copysign(float(Left), X0), Rank, Tag, C) ).

rdd_abs(A, C) :- rdd_operands([A], 0, [X], Rank, Tag), rdd_result(abs(X), Rank, Tag, C).
rdd_floor(A, C) :- rdd_rounded(A, X, floor(X), C).
rdd_ceil(A, C) :- rdd_rounded(A, X, ceiling(X), C).
rdd_nearest(A, C) :- rdd_rounded(A, X, floor(rational(X) + 1r2), C).

rdd_rounded(A, X, Whole, C) :-
    rdd_operands([A], 0, [X], Rank, Tag),
    ( Rank < 2 -> rdd_result(Whole, Rank, Tag, C) ; rdd_result(copysign(float(Whole), X), Rank, Tag, C) ).

rdd_quotient(X, Y, Rank, Tag, C) :-
    Y =\= 0,
    ( Rank < 2 -> rdd_round(X rdiv Y * 10^18, Units), Q = Units rdiv 10^18 ; Q = X / Y ),
    rdd_result(Q, Rank, Tag, C).

rdd_operands(Inputs, Least, Values, Rank, Tag) :-
    maplist(rdd_number, Inputs, Numbers),
    rdd_align(Numbers, Least, Values, Rank, Tag).

%   Promotes numbers to their highest rank. The result is plain if all of them are.
rdd_align(Numbers, Least, Values, Rank, Tag) :-
    maplist(rdd_number_parts, Numbers, Own, Ranks, Tags),
    max_list([Least|Ranks], Rank),
    maplist(rdd_promote(Rank), Own, Values),
    (   maplist(==(plain), Tags) -> Tag = plain ; once(rdd_rank(Type, Rank)), rdd_xsd(Tag, Type) ).

rdd_number_parts(number(Value, Rank, Tag), Value, Rank, Tag).

rdd_result(Expression, Rank, Tag, Literal) :-
    (   Rank < 2
    ->  once(( between(18, inf, Places), Units is Expression * 10^Places, integer(Units) )),
        rdd_decimal(Units, Places, String)
    ;   Value is Expression,
        rdd_promote(Rank, Value, Binary),
        rdd_shortest(Binary, Rank, String)
    ),
    rdd_make(String, Tag, Literal).

%   Units / 10^Places, with no zeros at the end of the fraction.
rdd_decimal(Units, Places, String) :-
    (   Places > 0, Units mod 10 =:= 0
    ->  Fewer is Places - 1, Tens is Units // 10, rdd_decimal(Tens, Fewer, String)
    ;   Value is Units rdiv 10^Places,
        format(string(String), "~*f", [Places, Value])
    ).

%   The fewest digits that are read back as the same float or double.
rdd_shortest(Binary, _, String), Binary =:= 0 =>
    ( Binary == -0.0 -> String = "-0" ; String = "0" ).
rdd_shortest(Binary, Rank, String) =>
    format(string(Full), "~17e", [Binary]),
    split_string(Full, "e", "+", [_, Digits]),
    number_string(Leading, Digits),
    once(( between(0, 17, Places),
           rdd_scaled(rational(Binary), Places - Leading, Scaled),
           Units is round(Scaled),
           rdd_scaled(Units, Leading - Places, Exact),
           rdd_promote(Rank, Exact, Again),
           Again =:= Binary )),
    (   abs(Binary) >= 1.0e-7, abs(Binary) < 1.0e21
    ->  Whole is Exact * 10^25,
        rdd_decimal(Whole, 25, String)
    ;   Carry is abs(Units) // 10^(Places + 1),
        Point is Places + Carry,
        Exponent is Leading + Carry,
        rdd_decimal(Units, Point, Mantissa),
        atomics_to_string([Mantissa, 'E', Exponent], String)
    ).

% Texts

rdd_string(Value, String) :- rdd_parts(Value, String, _).

%   A changed text is still in its language, but no longer of its datatype.
rdd_changed(Value, String, Literal) :-
    rdd_parts(Value, _, Tag),
    ( Tag = tagged(_) -> rdd_make(String, Tag, Literal) ; rdd_make(String, plain, Literal) ).

rdd_contains(A, B) :- rdd_within(A, B, _, _).
rdd_starts_with(A, B) :- rdd_within(A, B, 0, _).
rdd_ends_with(A, B) :- rdd_within(A, B, _, 0).

rdd_within(A, B, Before, After) :-
    maplist(rdd_string, [A, B], [Whole, Part]),
    once(sub_string(Whole, Before, _, After, Part)).

rdd_regex(A, Pattern) :- rdd_pattern(Pattern, Regex), rdd_string(A, String), re_match(Regex, String).

rdd_pattern(Pattern, Regex) :-
    rdd_string(Pattern, String),
    catch(re_compile(String, Regex, [ucp(true), dollar_endonly(true), capture_type(range)]),
          error(syntax_error(_), _), fail).

rdd_concat(Parts, Literal) :-
    maplist(rdd_parts, Parts, Strings, Tags),
    atomics_to_string(Strings, Whole),
    (   sort(Tags, [tagged(Language)]) -> Tag = tagged(Language) ; Tag = plain ),
    rdd_make(Whole, Tag, Literal).

rdd_length(A, Length) :- rdd_string(A, String), string_length(String, Found), Length = Found.
rdd_str(A, Literal) :- rdd_string(A, String), rdd_make(String, plain, Literal).
rdd_upper(A, Literal) :- rdd_string(A, String), string_upper(String, New), rdd_changed(A, New, Literal).
rdd_lower(A, Literal) :- rdd_string(A, String), string_lower(String, New), rdd_changed(A, New, Literal).

rdd_str_before(A, B, Literal) :- rdd_beside(A, B, Before-_, Before, Literal).
rdd_str_after(A, B, Literal) :- rdd_beside(A, B, _-After, After, Literal).

rdd_beside(A, B, Before-After, Side, Literal) :-
    (   rdd_within(A, B, Start, Left)
    ->  rdd_string(A, String),
        sub_string(String, 0, Start, _, Before),
        sub_string(String, _, Left, 0, After),
        rdd_changed(A, Side, Literal)
    ;   Literal = ""
    ).

rdd_trim(A, Literal) :-
    rdd_string(A, String),
    re_matchsub("(?s)\\A\\s*(?<inner>.*?)\\s*\\z", String, Match, [ucp(true)]),
    get_dict(inner, Match, Inner),
    rdd_changed(A, Inner, Literal).

rdd_lang_matches(A, B) :-
    maplist(rdd_string, [A, B], Strings),
    maplist(string_lower, Strings, [Language, Range]),
    (   Range == "*" -> Language \== ""
    ;   string_concat(Range, Rest, Language), once(( Rest == "" ; string_concat("-", _, Rest) ))
    ).

rdd_md5(A, Literal) :- rdd_string(A, String), md5_hash(String, Hex, [encoding(utf8)]), rdd_str(Hex, Literal).
rdd_sha1(A, Literal) :- rdd_sha(sha1, A, Literal).
rdd_sha256(A, Literal) :- rdd_sha(sha256, A, Literal).
rdd_sha384(A, Literal) :- rdd_sha(sha384, A, Literal).
rdd_sha512(A, Literal) :- rdd_sha(sha512, A, Literal).

rdd_sha(Algorithm, A, Literal) :-
    rdd_string(A, String),
    sha_hash(String, Bytes, [algorithm(Algorithm), encoding(utf8)]),
    hash_atom(Bytes, Hex),
    rdd_str(Hex, Literal).

rdd_substring(A, From0, Length0, Literal) :-
    rdd_string(A, String),
    maplist(rdd_whole, [From0, Length0], [From, Length]),
    string_length(String, Size),
    Start is min(Size, max(0, From - 1)),
    Count is max(0, min(Size, From - 1 + Length) - Start),
    sub_string(String, Start, Count, _, Part),
    rdd_changed(A, Part, Literal).

rdd_whole(Value, Whole) :-
    rdd_number(Value, number(Number, _, _)),
    abs(Number) < inf,
    Whole is truncate(Number),
    Whole =:= Number.

rdd_replace(A, Pattern, With, Literal) :-
    maplist(rdd_string, [A, Pattern, With], [String, Source, Template]),
    atomics_to_string(["\\z(?:", Source, ")"], AtEnd),
    maplist(rdd_pattern, [Source, AtEnd], Regexes),
    string_codes(Template, Codes),
    rdd_replaced(Regexes, String, Codes, 0, 0, Parts),
    atomics_to_string(Parts, New),
    rdd_changed(A, New, Literal).

%   All before Copied is done, and the search goes on at From. No empty match follows another match.
rdd_replaced(Regexes, String, Template, Copied, From, Parts) :-
    (   rdd_search(Regexes, String, From, Match)
    ->  get_dict(0, Match, Start-Length),
        End is Start + Length,
        Next is Start + max(Length, 1),
        Gap is Start - Copied,
        sub_string(String, Copied, Gap, _, Before),
        (   End =:= Copied, Copied > 0
        ->  Parts = Rest
        ;   once(phrase(rdd_template(String, Match, Filled), Template)),
            append([Before|Filled], Rest, Parts)
        ),
        rdd_replaced(Regexes, String, Template, End, Next, Rest)
    ;   sub_string(String, Copied, _, 0, Tail),
        Parts = [Tail]
    ).

%   The library cannot start at the end of a string, so a second expression looks there.
rdd_search([Regex, AtEnd], String, From, Match) :-
    string_length(String, Size),
    (   From < Size -> re_matchsub(Regex, String, Match, [start(From)])
    ;   From =:= Size, re_matchsub(AtEnd, String, Match, [])
    ).

rdd_template(String, Match, [Part|Parts]) -->
    rdd_piece(String, Match, Part),
    rdd_template(String, Match, Parts).
rdd_template(_, _, []) --> [].

rdd_piece(_, _, Sign) --> "\\", [Code], { memberchk(Code, `$\\`), char_code(Sign, Code) }.
rdd_piece(String, Match, Part) -->
    "$", rdd_digit(First),
    (   rdd_digit(Second), { Group is 10 * First + Second, get_dict(Group, Match, _) } -> []
    ;   { Group = First }
    ),
    { get_dict(Group, Match, Start-Length), Length > 0 -> sub_string(String, Start, Length, _, Part) ; Part = "" }.
rdd_piece(_, _, Character) --> [Code], { char_code(Character, Code) }.

rdd_digit(Digit) --> [Code], { between(0'0, 0'9, Code), Digit is Code - 0'0 }.

rdd_encode_for_uri(A, Literal) :-
    rdd_string(A, String),
    string_bytes(String, Bytes, utf8),
    maplist(rdd_encode_byte, Bytes, Parts),
    atomics_to_string(Parts, Encoded),
    rdd_make(Encoded, plain, Literal).

rdd_encode_byte(Byte, Part) :-
    (   Byte < 128, ( code_type(Byte, csym) ; memberchk(Byte, `-.~`) )
    ->  char_code(Part, Byte)
    ;   format(string(Part), "%~|~`0t~16R~2+", [Byte])
    ).

% The parts of RDF terms

rdd_lang(tagged(_, Language), Literal) :- atom_string(Language, Tag), Literal = Tag.
rdd_datatype(typed(_, Datatype), Literal) :- atom_string(Datatype, Iri), Literal = Iri.

rdd_with_lang(A, B, Literal) :-
    maplist(rdd_string, [A, B], [String, Tag]),
    downcase_atom(Tag, Language),
    rdd_make(String, tagged(Language), Literal).

rdd_with_datatype(A, B, Literal) :-
    maplist(rdd_string, [A, B], [String, Iri]),
    atom_string(Datatype, Iri),
    rdd_make(String, typed(Datatype), Literal).

rdd_member(Property) :-
    rdd_string(Property, Iri),
    string_concat("http://www.w3.org/1999/02/22-rdf-syntax-ns#_", Number, Iri),
    re_match("\\A[1-9][0-9]*\\z", Number).

rdd_blank_node(Values, Label) :-
    maplist(rdd_normal, Values, Normal),
    variant_sha1(Normal, Digest),
    string_concat("_:n", Digest, Found),
    Label = Found.

% For RDQL

rdd_is_number(Value) :- rdd_number(Value, _).

rdd_has_local_name(Value, Word) :-
    maplist(rdd_string, [Value, Word], [Iri, Wanted]),
    split_string(Iri, "#/:", "", Parts),
    last(Parts, Local),
    maplist(string_lower, [Local, Wanted], [Lower, Lower]).

rdd_bit_and(A, B, C) :- rdd_bits(A, B, X, Y, X /\ Y, C).
rdd_bit_or(A, B, C) :- rdd_bits(A, B, X, Y, X \/ Y, C).
rdd_bit_xor(A, B, C) :- rdd_bits(A, B, X, Y, X xor Y, C).
rdd_shift_left(A, B, C) :- rdd_bits(A, B, X, Y, X * 2^(Y mod 64), C).
rdd_shift_right(A, B, C) :- rdd_bits(A, B, X, Y, X div 2^(Y mod 64), C).
rdd_shift_right_unsigned(A, B, C) :- rdd_bits(A, B, X, Y, (X mod 2^64) div 2^(Y mod 64), C).

%   On integers of 64 bits, as in Java.
rdd_bits(A, B, X, Y, Expression, C) :-
    maplist(rdd_whole, [A, B], [X, Y]),
    min(X, Y) >= -(2^63),
    max(X, Y) < 2^63,
    C is (Expression + 2^63) mod 2^64 - 2^63.

% Over children

% Each rule is for one case of its optional blocks, so the value is there.
rdd_default(Value, _, Value).

rdd_count(Children, Count) :- length(Children, Found), Count = Found.

rdd_sum(Children, Sum) :- rdd_total(Children, 0, Total, Rank, Tag), rdd_result(Total, Rank, Tag, Sum).
rdd_avg(Children, Mean) :-
    rdd_total(Children, 1, Total, Rank, Tag),
    length(Children, Count),
    rdd_quotient(Total, Count, Rank, Tag, Mean).
rdd_min(Children, Least) :- rdd_extreme(<, Children, Least).
rdd_max(Children, Most) :- rdd_extreme(>, Children, Most).

rdd_sum(Children, Name, Sum) :- rdd_named(Children, Name, Inner), rdd_sum(Inner, Sum).
rdd_typed_sum(Children, Name, Sum) :-
    rdd_sum(Children, Name, Found),
    (   Children == []
    ->  rdd_with_datatype(Found, "http://www.w3.org/2001/XMLSchema#integer", Sum)
    ;   Sum = Found
    ).
rdd_avg(Children, Name, Mean) :- rdd_named(Children, Name, Inner), rdd_avg(Inner, Mean).
rdd_min(Children, Name, Least) :- rdd_named(Children, Name, Inner), rdd_min(Inner, Least).
rdd_max(Children, Name, Most) :- rdd_named(Children, Name, Inner), rdd_max(Inner, Most).

rdd_named(Children, Value, Chosen) :-
    rdd_str(Value, Bare),
    rdd_name(Bare, Name),
    Child = element(Name, _, _),
    findall(Child, ( member(element(_, _, Inner), Children), member(Child, Inner) ), Chosen).

rdd_text_of(Child, Text) :- ( Child = element(_, _, Inner) -> rdd_content(Inner, Text) ; Text = Child ).

rdd_total(Children, Least, Total, Rank, Tag) :-
    maplist(rdd_text_of, Children, Texts),
    rdd_operands(Texts, Least, Values, Rank, Tag),
    msort(Values, Ascending),
    sum_list(Ascending, Total).

rdd_extreme(Wanted, Children, Extreme) :-
    maplist(rdd_text_of, Children, Texts),
    rdd_sort(Texts, [First|Others]),
    foldl(rdd_better(Wanted), Others, First, Best),
    Extreme = Best.

rdd_better(Wanted, Text, Best0, Best) :-
    rdd_order(Text, Best0, Order),
    ( Order == Wanted -> Best = Text ; Best = Best0 ).

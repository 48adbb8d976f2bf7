% Dates, times and durations

%   A date or time, in seconds. With no time zone it is in UTC. Form is what it takes to spell one like it.
rdd_moment(Value, moment(Kind, Seconds, form(Type, Zone, Offset))) :-
    rdd_parts(Value, String, Tag),
    (   Tag == plain -> member(Type, [dateTime, date, time]) ; rdd_xsd(Tag, Type) ),
    rdd_calendar(Type, Kind, Before, After),
    re_matchsub("\\A(?<local>.*?)(?<zone>Z|[-+][0-9]{2}:[0-9]{2}|)\\z", String, Parts, []),
    _{local: Local, zone: Zone} :< Parts,
    atomics_to_string([Before, Local, After], Full),
    re_matchsub("\\A(?<y>-?[0-9]{4,9})-+(?<m>[0-9]{2})-+(?<d>[0-9]{2})\c
                 T(?<h>[0-9]{2}):(?<n>[0-5][0-9]):(?<s>[0-5][0-9](?:\\.[0-9]+)?)\\z", Full, Match, []),
    maplist(rdd_field(Match), [y, m, d, h, n, s], [Year, Month, Day, Hour, Minute, Second]),
    between(1, 12, Month),
    date_time_stamp(date(Year, Month, Day, 0, 0, 0, 0, -, -), Midnight),
    stamp_date_time(Midnight, date(Year, Month, Day, _, _, _, _, _, _), 0),
    Time is 3600 * Hour + 60 * Minute + Second,
    Time =< 86400,
    rdd_zone(Zone, Offset),
    Seconds is integer(Midnight) + Time - Offset.

rdd_field(Match, Key, Number) :- get_dict(Key, Match, Digits), rdd_numeral(Digits, Number, _).

%   What completes each type to a date and a time.
rdd_calendar(dateTime, instant, "", "").
rdd_calendar(dateTimeStamp, instant, "", "").
rdd_calendar(date, instant, "", "T00:00:00").
rdd_calendar(time, time, "1972-12-31T", "").
rdd_calendar(gYear, gYear, "", "-01-01T00:00:00").
rdd_calendar(gYearMonth, gYearMonth, "", "-01T00:00:00").
rdd_calendar(gMonth, gMonth, "1972", "-01T00:00:00").
rdd_calendar(gMonthDay, gMonthDay, "1972", "T00:00:00").
rdd_calendar(gDay, gDay, "1972-12", "T00:00:00").

rdd_zone(Zone, Offset) :-
    (   split_string(Zone, ":", "+-", Fields), maplist(number_string, [Hours, Minutes], Fields)
    ->  ( sub_string(Zone, 0, 1, _, "-") -> Sign = -1 ; Sign = 1 ),
        Offset is Sign * (3600 * Hours + 60 * Minutes)
    ;   Offset = 0
    ).

%   Whether a type has a field. A date has the time of its start.
rdd_has(Type, Field) :-
    rdd_layout(Type, Layout),
    once(( memberchk(Field, Layout) ; Type == date )).

rdd_layout(dateTime, [y, "-", m, "-", d, "T", h, ":", n, ":", s]).
rdd_layout(dateTimeStamp, Layout) :- rdd_layout(dateTime, Layout).
rdd_layout(date, [y, "-", m, "-", d]).
rdd_layout(time, [h, ":", n, ":", s]).
rdd_layout(gYear, [y]).
rdd_layout(gYearMonth, [y, "-", m]).
rdd_layout(gMonth, ["--", m]).
rdd_layout(gMonthDay, ["--", m, "-", d]).
rdd_layout(gDay, ["---", d]).

%   The fields of a moment, on its own clock.
rdd_fields(moment(_, Seconds, form(_, _, Offset)), _{y: Y, m: M, d: D, h: H, n: N, s: S}) :-
    Whole is floor(Seconds + Offset),
    stamp_date_time(Whole, date(Y, M, D, H, N, _, _, _, _), 0),
    S is Seconds + Offset - Whole + Whole mod 60.

%   Some months after the start of a month, in seconds.
rdd_month_start(Year, Month, Later, Seconds) :-
    Months is 12 * Year + Month - 1 + Later,
    Y is Months div 12,
    M is Months mod 12 + 1,
    date_time_stamp(date(Y, M, 1, 0, 0, 0, 0, -, -), Stamp),
    Seconds is integer(Stamp).

rdd_duration(Value, duration(Months, Seconds, Type)) :-
    rdd_parts(Value, String, Tag),
    ( Tag == plain -> Type = duration ; rdd_xsd(Tag, Type) ),
    memberchk(Type-Barred, [duration-"", yearMonthDuration-"(?!.*[DT])", dayTimeDuration-"(?![^T]*[YM])"]),
    atomics_to_string(["\\A", Barred, "(?<sign>-?)P(?=.)(?<y>(?:[0-9]+Y)?)(?<m>(?:[0-9]+M)?)(?<d>(?:[0-9]+D)?)\c
                        (?:T(?=.)|\\z)(?<h>(?:[0-9]+H)?)(?<n>(?:[0-9]+M)?)(?<s>(?:[0-9.]+S)?)\\z"], Pattern),
    re_matchsub(Pattern, String, Match, []),
    maplist(rdd_amount(Match), [y, m, d, h, n, s], [Y, M, D, H, N, S]),
    ( get_dict(sign, Match, "-") -> Sign = -1 ; Sign = 1 ),
    Months is Sign * (12 * Y + M),
    Seconds is Sign * (86400 * D + 3600 * H + 60 * N + S).

rdd_amount(Match, Key, Amount) :-
    get_dict(Key, Match, Part),
    ( sub_string(Part, 0, _, 1, Digits) -> rdd_numeral(Digits, Amount, _) ; Amount = 0 ).

%   Months differ in length, so two durations have an order only if it is the same from four days.
rdd_by_length(duration(MonthsA, SecondsA, _), duration(MonthsB, SecondsB, _), Order) :-
    findall(Found,
            ( member(Year-Month, [1696-9, 1697-2, 1903-3, 1903-7]),
              maplist(rdd_month_start(Year, Month), [MonthsA, MonthsB], [A, B]),
              rdd_by_value(A + SecondsA, B + SecondsB, Found) ),
            Orders),
    sort(Orders, [Order]).

%   A plus or minus B. A date stays plain or typed as it was; a duration is typed if an input is.
rdd_shift(A, Sign, B, Literal) :-
    maplist(rdd_reading, [A, B], [X, Y]),
    rdd_shifted(X, Sign, Y, Result),
    (   Result = duration(_, _, _) -> Sources = [A, B] ; X = moment(_, _, _) -> Sources = [A] ; Sources = [B] ),
    rdd_spelled(Result, String, Type),
    rdd_typed_as(Sources, Type, Tag),
    rdd_make(String, Tag, Literal).

rdd_typed_as(Sources, Type, Tag) :-
    (   forall(member(Source, Sources), rdd_parts(Source, _, plain)) -> Tag = plain ; rdd_xsd(Tag, Type) ).

rdd_shifted(moment(Kind, Seconds, Form), Sign, duration(Months, By, _), Result) =>
    Form = form(Type, _, _),
    once(( rdd_has(Type, y) ; Type == time, Months =:= 0 )),
    rdd_fields(moment(Kind, Seconds, Form), Fields),
    _{y: Y, m: M, d: D} :< Fields,
    maplist(rdd_month_start(Y, M), [0, Sign * Months, Sign * Months + 1], [Old, New, Next]),
    Later is Seconds + New - Old - max(0, 86400 * D - (Next - New)) + Sign * By,
    Result = moment(Kind, Later, Form).
rdd_shifted(Duration, 1, Moment, Result), Duration = duration(_, _, _), Moment = moment(_, _, _) =>
    rdd_shifted(Moment, 1, Duration, Result).
rdd_shifted(moment(Kind, A, _), -1, moment(Kind, B, _), Result) =>
    Seconds is A - B,
    Result = duration(0, Seconds, dayTimeDuration).
rdd_shifted(duration(MonthsA, SecondsA, TypeA), Sign, duration(MonthsB, SecondsB, TypeB), Result) =>
    Months is MonthsA + Sign * MonthsB,
    Seconds is SecondsA + Sign * SecondsB,
    Months * Seconds >= 0,
    ( TypeA == TypeB -> Type = TypeA ; Type = duration ),
    Result = duration(Months, Seconds, Type).
rdd_shifted(_, _, _, _) => fail.

rdd_spelled(Moment, String, Type), Moment = moment(_, _, form(Own, _, _)) =>
    ( Own == dateTimeStamp -> Type = dateTime ; Type = Own ),
    rdd_fields(Moment, Fields),
    rdd_layout(Type, Layout),
    maplist(rdd_spelled_field(Fields), Layout, Parts),
    rdd_zone_text(Moment, Zone),
    append(Parts, [Zone], All),
    atomics_to_string(All, String).
rdd_spelled(duration(0, 0, Own), String, Type) =>
    Type = Own,
    ( Type == yearMonthDuration -> String = "P0M" ; String = "PT0S" ).
rdd_spelled(duration(Months, Seconds, Own), String, Type) =>
    Type = Own,
    ( min(Months, Seconds) < 0 -> Start = "-P" ; Start = "P" ),
    Minutes is floor(abs(Seconds) rdiv 60),
    maplist(rdd_spelled_amount,
            [abs(Months) // 12, abs(Months) mod 12, Minutes // 1440, Minutes // 60 mod 24, Minutes mod 60,
             abs(Seconds) - 60 * Minutes],
            ['Y', 'M', 'D', 'H', 'M', 'S'], [Y, M, D|Time]),
    ( maplist(==(""), Time) -> Mark = "" ; Mark = "T" ),
    atomics_to_string([Start, Y, M, D, Mark|Time], String).

rdd_spelled_amount(Amount, Letter, Part) :-
    (   Amount =:= 0 -> Part = "" ; rdd_result(Amount, 1, plain, Number), atomics_to_string([Number, Letter], Part) ).

rdd_spelled_field(_, Sign, Part), string(Sign) => Part = Sign.
rdd_spelled_field(Fields, y, Part) =>
    get_dict(y, Fields, Year),
    ( Year < 0 -> Sign = "-" ; Sign = "" ),
    Size is abs(Year),
    format(string(Part), "~w~|~`0t~d~4+", [Sign, Size]).
rdd_spelled_field(Fields, Key, Part) =>
    get_dict(Key, Fields, Value),
    ( Value < 10 -> Zero = "0" ; Zero = "" ),
    rdd_result(Value, 1, plain, Number),
    atomics_to_string([Zero, Number], Part).

rdd_zone_text(moment(_, _, form(_, Zone, Offset)), Text) :- ( Zone \== "", Offset =:= 0 -> Text = "Z" ; Text = Zone ).

rdd_year(A, Literal) :- rdd_date_field(y, A, Literal).
rdd_month(A, Literal) :- rdd_date_field(m, A, Literal).
rdd_day(A, Literal) :- rdd_date_field(d, A, Literal).
rdd_hours(A, Literal) :- rdd_date_field(h, A, Literal).
rdd_minutes(A, Literal) :- rdd_date_field(n, A, Literal).
rdd_seconds(A, Literal) :- rdd_date_field(s, A, Literal).

rdd_date_field(Key, A, Literal) :-
    rdd_reading(A, Moment),
    Moment = moment(_, _, form(Type, _, _)),
    rdd_has(Type, Key),
    rdd_fields(Moment, Fields),
    get_dict(Key, Fields, Value),
    ( integer(Value) -> Number = integer ; Number = decimal ),
    rdd_typed_as([A], Number, Tag),
    rdd_result(Value, 1, Tag, Literal).

rdd_tz(A, Literal) :- rdd_reading(A, Moment), rdd_zone_text(Moment, Text), Literal = Text.

rdd_timezone(A, Literal) :-
    rdd_reading(A, Moment),
    Moment = moment(_, _, form(_, Zone, Offset)),
    Zone \== "",
    rdd_spelled(duration(0, Offset, dayTimeDuration), String, Type),
    rdd_typed_as([A], Type, Tag),
    rdd_make(String, Tag, Literal).

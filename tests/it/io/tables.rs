//! CSV and TSV as spreadsheets save them.

use rddc::{Compiler, Dataset};

use crate::support::Scratch;

/// The rows with their columns, or the error; and the warnings.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> (String, String) {
    let mut dataset = Dataset::new();
    if let Err(error) = dataset.load_reader(name, bytes.as_ref()) {
        return (String::new(), format!("{error}\n"));
    }
    let source = "@document . query q: <r $P:p/> <- <xdd:Row $P:p/> .";
    let program = Compiler::new().source("q.rdd", source).compile().unwrap();
    let rows = program.run(&dataset).answers().unwrap().iter().map(|it| it.to_string()).collect();
    (rows, dataset.warnings().iter().map(|it| format!("{it}\n")).collect())
}

#[test]
fn ordinary_forms_give_the_same_rows() {
    let wanted = (
        "<r item=\"thé, green\" unit_price=\"1200.5\"/><r item=\"jam\" unit_price=\"\"/>"
            .to_owned(),
        String::new(),
    );
    let forms = [
        "Item,Unit Price\n\"thé, green\",1200.5\njam,",
        "\u{FEFF}ITEM;UNIT  PRICE\r\nthé, green;1200,5\r\njam;\r\n",
        "item;unit_price\rthé, green;1.200,5\rjam;\r",
        "Item\tUnit Price\nthé, green\t1200.5\njam\t\n",
        "sep=|\nItem|Unit Price\nthé, green|1200.5\njam|\n",
        "\"sep=;\"\nItem;Unit Price\nthé, green;1 200,5\njam;\n",
        "Prices, by item\nMarch\n\n\nItem;Unit Price\n;\nthé, green;1200,5\n\njam;\n;\n",
        "Prices,,,\nItem,(Unit Price),,\n \"thé, green\" , 1200.5 ,,\n\" jam \",\"\",,\n\u{1A}",
        ",Item,Unit Price\n,\"thé, green\",1200.5\n,jam,\n",
    ];
    for form in forms {
        assert_eq!(read("t.csv", form), wanted, "{form}");
        assert_eq!(read("t.tsv", form), wanted, "{form}");
    }
    let utf16: Vec<_> =
        format!("\u{FEFF}{}", forms[3]).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read("t.csv", utf16), wanted);
    assert_eq!(read("t.csv", b"Item,Unit Price\n\"th\xE9, green\",1200.5\njam,").0, wanted.0);
}

#[test]
fn cells_and_names() {
    let rows = |text| read("t.csv", text).0;
    assert_eq!(
        rows("a,b\n\"x\ny\",\"5\"\" disk\"\n5\" disk,\"Hi\" she said"),
        "<r a=\"x&#xA;y\" b=\"5&quot; disk\"/><r a=\"5&quot; disk\" b=\"&quot;Hi&quot; she said\"/>"
    );
    assert_eq!(
        rows(",Größe (cm),2025,#,a:b\n0,1,2,3,4"),
        "<r column_1=\"0\" größe_cm=\"1\" _2025=\"2\" column_4=\"3\" a_b=\"4\"/>"
    );
    assert_eq!(
        rows("a;b;c\n-1,5;1,2 or 3;1.5\n7;x;2"),
        "<r a=\"-1.5\" b=\"1,2 or 3\" c=\"1.5\"/><r a=\"7\" b=\"x\" c=\"2\"/>"
    );
    assert_eq!(rows("a,b\n\"1,5\",1\n\"1,5\",1"), "<r a=\"1,5\" b=\"1\"/>".repeat(2));
    assert_eq!(rows("name\nAnn\n\nBob"), "<r name=\"Ann\"/><r name=\"Bob\"/>");
    assert_eq!(rows("a,b\n"), "");
    assert_eq!(rows("XMLNS:\nx"), "<r _xmlns=\"x\"/>");
}

#[test]
fn what_is_ambiguous_is_said() {
    let tables = [
        "a,b\n1,\"open\n2,3",
        "a,b\n1,2\nSmith, John,3",
        "a,b;c\nx,y;z",
        "price\n1,5\n2,5",
        "name\nSmith, John\nDoe, Jane",
        "Prices\n\nprice\n1",
        "1,2\n3,4",
        "a,b,c\n1,2,3\nTotal",
        "Price,price,price_2\n1,2,3",
        "a;b\n1,5;x\n2.5;y",
        "a;b\n1,5;1.234",
        "Account;7\n\nDay;What;Sum\n1;tea;3",
        "name,\nAnn,Paris\nBob,Rome",
        "item,weight\n,kg\ntea,1\njam,2",
        "item,weight\ntea,1\njam,2\nTotal:,3",
    ];
    let told = tables.map(|table| {
        let (rows, messages) = read("t.csv", table);
        format!("{table:?}\n{rows}\n{messages}\n")
    });
    snapshot!("io", "tables", told.concat());
}

#[test]
fn a_folder_has_tables_only_when_asked() {
    let query = "@document . query q: <r>$S:n</r> <- <$S:n $P:_/>, not { Same($S:n, xdd:Table) } .";
    let scratch = Scratch::new(&[
        ("q.rdd", query),
        ("d/a.csv", "k\n1\n2"),
        ("d/b.xml", "<b/>"),
        ("only/a.tsv", "k\n1"),
    ]);
    let count =
        |more: &[&str]| scratch.rddc(&[&["run", "q.rdd", "-f", "count", "--data"], more].concat());
    assert_eq!(count(&["d"]).ok(), "1\n");
    assert_eq!(count(&["d", "--data-format", "csv"]).ok(), "2\n");
    assert!(count(&["only"]).failed(1).contains("--data-format csv"));
}

"""Prints the rows of an XQuery on Saxon, or of a Datalog program on Nemo: side_by_side.py LANGUAGE TEXT"""

import sys

language, text = sys.argv[1:]
if language == "xquery":
    from saxonche import PySaxonProcessor

    with PySaxonProcessor(license=False) as saxon:
        query = saxon.new_xquery_processor()
        query.set_context(xdm_item=saxon.parse_xml(xml_file_name="staff.xml"))
        for item in query.run_query_to_value(query_text=text):
            print(item.string_value)
else:
    from nmo_python import NemoEngine, load_string

    start = '@prefix ex: <http://example.org/> . @import triple :- rdf { resource = "staff.ttl" } .'
    engine = NemoEngine(load_string(f"{start}\n{text}\n@output answer ."))
    engine.reason()
    for row in engine.result("answer"):
        print(*(str(cell).strip('"') for cell in row))

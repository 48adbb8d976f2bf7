import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import rddc

# It ends only once `Going` fails, or the run is stopped.
COUNTING = """@graph . <n>0</n> <- <rdf:Description rdf:about=$S:_> <"urn:go">$S:_</> </> .
    <n>$S:b</n> <- <n>$S:a</n>, Add($S:a, 1, $S:b), Going($S:a) . query q: <is>$S:n</is> <- <n>$S:n</n> ."""
GO = [("urn:s", "urn:go", "now")]


def test_other_threads_go_on_during_a_run():
    endless = rddc.compile(text=COUNTING.replace(", Going($S:a)", ""))
    with ThreadPoolExecutor() as pool:
        running, ticks = pool.submit(endless.run, GO, timeout=2), 0
        while not running.done():
            time.sleep(0.001)
            ticks += 1
    assert isinstance(running.exception(), rddc.LimitError)
    # With the GIL held, there would be none between its start and its end.
    assert ticks > 20


@pytest.mark.parametrize("is_live", [False, True])
def test_ctrl_c_stops_the_work(is_live):
    calls = []

    def Going(number):
        calls.append(number)
        if len(calls) == 10:
            os.kill(os.getpid(), signal.SIGINT)
        return True

    program = rddc.compile(text=COUNTING, tests=[Going])
    live = program.live()
    with pytest.raises(KeyboardInterrupt):
        live.commit(insert=GO) if is_live else program.run(GO)
    # This never ends if the work goes on.
    seen = None
    while seen != len(calls):
        seen = len(calls)
        time.sleep(0.2)
    assert not live.commit(delete=GO)


def test_threads_share_a_program_and_a_dataset_that_grows():
    data, program = rddc.Dataset(), rddc.compile(text="SELECT ?o { ?s ?p ?o }", language="sparql")
    start = threading.Barrier(4)

    def work(number):
        start.wait()
        for step in range(10):
            data.add([("urn:s", "urn:p", 10 * number + step)])
            assert {"o": 10 * number + step} in list(program.run(data))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert data.triple_count == 40

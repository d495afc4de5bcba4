import _thread
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from netspec._waiting import gather


def test_results_come_in_order_and_an_error_is_raised():
    def slowest_first(number):
        time.sleep(number / 100)
        return 6 // number

    with ThreadPoolExecutor(3) as pool:
        assert gather(pool, slowest_first, [3, 2, 1]) == [2, 3, 6]
        with pytest.raises(ZeroDivisionError):
            gather(pool, slowest_first, [1, 0])


def test_an_interrupt_that_wakes_no_lock_ends_the_wait_and_starts_nothing_more():
    """`interrupt_main` only sets a flag for the main thread, as Ctrl-C does on Windows."""
    heard, outcomes = threading.Event(), []

    def work(_):
        time.sleep(0.1)  # until the main thread waits
        _thread.interrupt_main()
        outcomes.append(heard.wait(20))

    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            gather(pool, work, range(3))
        heard.set()
    signal.signal(signal.SIGINT, former)
    assert outcomes == [True]

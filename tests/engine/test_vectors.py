from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from numba.extending import intrinsic

from isc_core import InputError, simulate
from isc_core.engine.layout import DIVERGED, OUT_OF_STEPS, WIDTH
from isc_core.engine.simd.elementary import rough_exp2, rough_log2
from isc_core.engine.simd.program import Program
from isc_core.lab.kernel.accuracy import zoom
from isc_core.lab.kernel.ensemble import integrate
from isc_core.lab.kernel.grid import MAX_BINS, Grid
from isc_core.lab.kernel.setup import Setup
from isc_core.model import maths
from tests import oracle


def run(scenario, rho0=10.0, attempts=1e6):
    return Setup(scenario, Grid.for_metrics(scenario), 1e-5, attempts), rho0


@pytest.mark.parametrize(
    ("function", "inputs", "rtol", "atol"),
    [
        (maths.exp, np.linspace(-720, 720, 4096), 2e-10, 0),
        (lambda x: maths.exp_of_line(-0.3, x, 7.0), np.linspace(-2400, 2400, 4096), 2e-10, 0),
        (maths.log, np.append(np.geomspace(1e-290, 1e290, 4095), 0), 0, 1e-10),
        (maths.cos_turns, np.linspace(-3, 5000, 4096), 0, 1e-10),
    ],
)
def test_simd_function_matches_numpy(function, inputs, rtol, atol):
    np.testing.assert_allclose(in_vectors(function, inputs), function(inputs), rtol=rtol, atol=atol)


def test_the_step_rule_s_rough_functions_are_close_enough():
    logs = np.linspace(-900, 900, 4096)
    np.testing.assert_allclose(in_vectors(rough_exp2, logs), np.exp2(logs), rtol=3e-3)
    np.testing.assert_allclose(in_vectors(rough_log2, np.exp2(logs)), logs, rtol=0, atol=0.06)
    assert (in_vectors(rough_log2, np.zeros(WIDTH)) < -1000).all()


@pytest.mark.parametrize("is_narrow", [False, True])
def test_wide_and_narrow_processors_reach_every_run_of_the_same_rows(is_narrow):
    def write(program, rows):
        kept = program.scratch(2)
        kept[1] = rows[1]
        rows.page(1, 2)[1] = maths.where(kept[1] > 20.0, rows[0], rows[3])

    memory = np.arange(5.0 * WIDTH).reshape(5, WIDTH)
    expected = memory.copy()
    expected[3] = np.where(memory[1] > 20, memory[0], memory[3])
    compiled_from(write, is_narrow)(memory.ctypes.data)
    np.testing.assert_array_equal(memory, expected)


@pytest.mark.parametrize("is_narrow", [False, True])
def test_masks_combine_with_each_other_and_with_constants(is_narrow):
    def chosen(x):
        return ((x > 2.0) & ~(x > 9.0) & True) | (x > 13.0) | False

    def write(program, rows):
        rows[0] = maths.where(chosen(rows[0]), 1.0, 0.0)

    memory = np.arange(float(WIDTH))
    expected = chosen(memory)
    compiled_from(write, is_narrow)(memory.ctypes.data)
    np.testing.assert_array_equal(memory, expected)


def compiled_from(write, is_narrow=False):
    @intrinsic
    def apply(typing_context, address):
        def emit(context, builder, signature, values):
            program = Program(builder, WIDTH, is_narrow)
            with program.each_part():
                write(program, program.rows_at(values[0]))

        return numba.void(address), emit

    return numba.njit(lambda address: apply(address))


def in_vectors(function, inputs):
    def write(program, rows):
        rows[0] = function(rows[0])

    compiled, values = compiled_from(write), inputs.copy()
    for row in values.reshape(-1, WIDTH):
        compiled(row.ctypes.data)
    return values


def test_a_run_does_not_depend_on_its_neighbours(short):
    hmisc = short.alone(1)
    others = [
        hmisc.replace({"hmisc.t_reset": 0.11 + 0.01 * i, "dither.eps_p": 0.01 + i / 900})
        for i in range(20)
    ]
    together = integrate([run(each) for each in others])
    for index, each in enumerate(others):
        np.testing.assert_array_equal(together[[index]].memory, integrate([run(each)]).memory)


def test_failing_runs_leave_the_others_alone(short):
    calm = short.alone(2)
    wild = calm.replace({"fxisc.k": 1e4, "fxisc.alpha": 0.99})
    runs = integrate([run(wild), run(calm), run(calm, attempts=50)])
    assert runs.clock("outcome")[[0, 2]].tolist() == [DIVERGED, OUT_OF_STEPS]
    np.testing.assert_array_equal(runs[[1]].memory, integrate([run(calm)]).memory)


def test_resets_land_on_time(short):
    scenario = short.alone(1).replace({"hmisc.t0": 0.1, "hmisc.t_reset": 0.1007})
    runs, period = integrate([run(scenario)]), 2 * 0.0007
    assert runs.clock("jumps")[0] == 0.5 // period
    assert runs.read("controller_state", "tau")[0, 0] == pytest.approx(
        0.1 + 0.5 % period / 2, abs=1e-12
    )


def test_threads_get_the_same_answers(short):
    scenarios = [short.replace({"gisc.k": 0.01 * n}) for n in range(1, 9)]
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda each: simulate(each).summary(), scenarios))
    assert together == [simulate(each).summary() for each in scenarios]


def test_traces_do_not_grow_with_the_horizon(short):
    for minutes in (0.05, 7, 225, 2250):
        assert (
            100
            <= len(simulate(short.alone(0).replace({"run.minutes": minutes})).runs[0].traces.hours)
            <= MAX_BINS + 1
        )


def test_the_band_holds_every_peak_and_the_mean_has_no_ripple(short):
    scenario = short.alone(0).replace({"run.minutes": 60.2, "run.starts": 2})
    run = simulate(scenario).runs[0]
    times = np.arange(0, 1.0, 0.01 / 64)
    density, tolls = np.transpose(
        [loop.sampled_at(times) for loop in oracle.loops(scenario, dense=True)], (1, 0, 2, 3)
    )
    by_period = tolls.reshape(2, 100, 64)
    assert run.traces.period_means
    np.testing.assert_allclose(run.traces.toll_high[:100, 0], by_period.max(axis=(0, 2)), atol=0.03)
    np.testing.assert_allclose(
        run.traces.density[1:100, 0], density.reshape(2, 100, 64).mean(axis=(0, 2))[1:], atol=0.01
    )
    windows = np.lib.stride_tricks.sliding_window_view(tolls[..., 0], 65, axis=1)[:, ::64]
    assert run.swing == pytest.approx(np.ptp(windows, axis=-1).max(), rel=0.02)
    assert (
        np.diff(run.traces.nominal_toll[3:, 0]).max() < 0
    )  # it falls throughout, last bin included


def test_zooming_shows_the_true_ripple(short):
    scenario = short.alone(0).replace({"run.starts": 1})
    traces = zoom(scenario, simulate(scenario).runs[0].tolerance, (0.2, 0.23))
    _, tolls = next(oracle.loops(scenario, dense=True)).sampled_at(traces.hours)
    assert not traces.period_means
    np.testing.assert_allclose(traces.toll, tolls, atol=0.01)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"highway.eps_0": 1e-6}, "highway.eps_0"),
        ({"dither.eps_p": 1e-6}, "dither.eps_p"),
        ({"fxisc.eps_f": 1e-7}, r"controllers\[2\].eps_f"),
        ({"hmisc.t_reset": 0.100001}, "reset"),
        ({"run.starts": 1000, "run.minutes": 20000}, "run.starts"),
    ],
)
def test_too_much_work_is_refused_with_what_to_change(tour, changes, named):
    with pytest.raises(InputError, match=named):
        simulate(tour.replace(changes))

RULES = {
    "update_minutes": 3,
    "average_minutes": 6,
    "toll_step": 0.25,
    "toll_min": 0.25,
    "toll_max": 8,
    "sensor_noise": 0.05,
    "seed": 4,
}


CONTROLLERS = {
    "gisc": {"kind": "gisc", "k": 0.01},
    "gisc with washout": {"kind": "gisc", "k": 0.05, "washout_minutes": 10},
    "hmisc": {"kind": "hmisc", "k": 0.01, "t0": 0.1, "t_reset": 0.43, "sigma": 0},
    "fxisc": {"kind": "fxisc", "k": 0.005, "alpha": 0.5, "eps_f": 0.5, "washout_minutes": 20},
    "disc": {"kind": "disc", "k": 0.02, "memory_minutes": 20, "max_rate": 3, "fade_minutes": 60},
    "fixed": {"kind": "fixed", "toll": 3.1},
    "density_formula": {"kind": "density_formula"},
    "pi": {"kind": "pi", "kp": 0.05, "ki": 0.8},
}


DAYS = {
    "start_hour": 22.5,
    "drift_per_day": 2,
    "demand": [
        {"hour": 0.5, "factor": 1.1},
        {"hour": 1.2, "factor": 0.7},
        {"hour": 22, "factor": 0.9},
    ],
    "incidents": [
        {"start_minutes": 40, "minutes": 31, "capacity_cut": 0.2, "segment": 2},
        {"start_minutes": 100, "minutes": 20, "capacity_cut": 0.3, "lanes": "express"},
    ],
}

from isc_core.scenario.schema import Scenario

from pymavlink.dialects.v20 import all as mavlink

from tests.missions import yard
from tests.stage import on_stage


def test_positions_come_twice_a_second_at_rest_and_four_times_from_lift_off(monkeypatch):
    with on_stage(yard(posts=1, count=1, task={"start": 90})) as stage:
        port, heard = type(stage.simulation.port("uav1")), []
        emit = port.emit
        monkeypatch.setattr(port, "emit", lambda self, message: (heard.append(message), emit(self, message)))

        def positions_in(seconds):
            heard.clear()
            stage.run(seconds)
            return sum(message.get_msgId() == mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT for message in heard)

        stage.run(10)
        stage.send("hold")
        stage.run(10)
        assert positions_in(5) == 10
        stage.send("resume")
        stage.until(lambda: stage.aloft, 90)
        assert positions_in(2) == 8

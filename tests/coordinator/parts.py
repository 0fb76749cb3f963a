"""Parts of the kernel, without the core that steps them."""

from roost_coordinator.kernel.fleet.fleet import Fleet
from roost_coordinator.kernel.site import Site


def site_and_fleet(mission):
    site = Site(mission)
    pads = {each.id: site.stations.pads[each.station][each.pad] for each in mission.vehicles}
    return site, Fleet(
        ((each, site.navigator(each.airframe), pads[each.id]) for each in mission.vehicles), site.notices
    )

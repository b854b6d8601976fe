"""Pictures of weights placed on blades or holes."""

from ...engine.site_tools import PlacementInput, PlacementResult
from ..face import FaceWeight, still_face
from ..figure import Figure, View


def placement_figures(given: PlacementInput, result: PlacementResult, view: View) -> list[Figure]:
    weights = [FaceWeight(view.amount(each.mass_g, "g"), each.angle_deg) for each in result.placed]
    if given.movable_masses_g:
        return [Figure("Where the weights slide to", still_face(weights, verb="Set"))]
    if positions := given.angles_deg:
        return [
            Figure("Weights to fit", still_face(weights, positions_deg=positions, position_name=given.position_name))
        ]
    one = result.resultant
    weights = [FaceWeight(view.amount(one.mass_g, "g"), one.angle_deg)] if one.mass_g else []
    return [Figure("The weights as one", still_face(weights))]

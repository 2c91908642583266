/// An update step of your own, and its laws.
module NonLife.Examples.OwnStep

open NonLife.Laws
open NonLife.Statistics

/// EM for the Lomax as an exponential whose rate is gamma. The shape stays, and the scale follows the rates' posterior means.
let check () : unit =
    let lomax = Families.Fixed(Families.Lomax, "shape", 3.0)

    let step (losses: float[]) (values: float[]) : float[] =
        [| 3.0 / (losses |> Array.averageBy (fun loss -> 4.0 / (values[0] + loss))) |]

    Invariants.Check(Invariants.Of(lomax, step))

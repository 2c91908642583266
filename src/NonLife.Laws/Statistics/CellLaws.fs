/// What the typical members of a family of counts must satisfy, to more digits than its extreme ones can.
module internal NonLife.Laws.CellLaws

open NonLife.Statistics

let holdsCount (distribution: IMarginDistribution) (y: int) : unit =
    let mass (k: int) = exp (distribution.LogDensity(float k))
    let cell, later = distribution.Cell(float y), distribution.Cell(float (y + 40))
    absolute 1e-11 "below + mass + above" 1.0 (cell.Below + cell.Mass + cell.Above)

    if cell.Mass > 1e-200 then
        relative 1e-10 "mass" (mass y) cell.Mass
        relative 1e-10 "below" (List.sumBy mass [ 0 .. y - 1 ]) cell.Below
        relative 1e-9 "above" (List.sumBy mass [ y + 1 .. y + 40 ] + later.Above) cell.Above

/// Small counts, and those far in the tail.
let counts: Draw<int> = Draw.oneof [ Draw.choose (0, 10); Draw.choose (0, 300) ]

let ofTypical (family: IFamily) : Law list =
    let members =
        Members.withExposures (Draw.elements [ 1.0; 2.0; 12.0 ]) family (Members.typicalValues family)

    let takesExposure = family :? IExposureFamily || (Family.scales family).Length > 0
    let cases = if takesExposure then members else Members.typical family

    [ law "a count's cell holds its mass, and the sums of the masses on each side" (Draw.zip cases counts) (fun (case, count) ->
          holdsCount (MarginDistribution.view case.Distribution) count)

      if takesExposure then
          law "more exposure, or a larger rate, makes a claim likelier" cases (fun case ->
              let none (own: Member) = own.Distribution.LogDensity 0.0

              if none case < -1e-12 && none case > -600.0 then
                  Require.isLessThan
                      (none { case with Exposure = 2.0 * case.Exposure })
                      (none case)
                      "log P(0) at twice the exposure"

                  for k in Family.scales family do
                      let doubled = (FamilyAgreements.scaled 2.0 family case.Values)[k]

                      Require.isLessThan
                          (none { case with Values = Array.updateAt k doubled case.Values })
                          (none case)
                          $"log P(0) at twice the {family.Parameters[k].Name}") ]

/// What a margin's or a count's distribution must satisfy at one value.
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

let holdsAmount (support: Support) (distribution: IMarginDistribution) (y: float) : unit =
    let cell, before, after =
        distribution.Cell y, distribution.Cell(y * (1.0 - 1e-6)), distribution.Cell(y * (1.0 + 1e-6))

    Require.equal cell.Mass 0.0 "the mass of a positive amount"
    absolute 1e-11 "below + above" 1.0 (cell.Below + cell.Above)
    let smaller = min cell.Below cell.Above

    if smaller > 1e-100 then
        let between =
            if cell.Below < cell.Above then after.Below - before.Below else before.Above - after.Above

        absolute
            (1e-5 * between + 1e-13 * smaller)
            "the chance nearby, from the density"
            between
            (2e-6 * y * exp (distribution.LogDensity y))

    if support = Support.ZeroOrPositive then
        let zero = distribution.Cell 0.0

        each
            (absolute 1e-12)
            "the cell of 0"
            [ 0.0; exp (distribution.LogDensity 0.0); 1.0 - zero.Mass ]
            [ zero.Below; zero.Mass; zero.Above ]

        Require.isGreaterThanOrEqual cell.Below (zero.Mass - 1e-12) "the chance below a positive amount"

/// Small counts, and those far in the tail.
let counts: Draw<int> = Draw.oneof [ Draw.choose (0, 10); Draw.choose (0, 300) ]

let ofCountFamily (family: ICountFamily) : Law list =
    let cases =
        draw {
            let! values =
                Draw.zip (logBetween 0.01 20.0) (logBetween 0.3 10.0)
                |> Draw.bind (family.Start >> FamilyLaws.around family.Parameters)

            let! exposure, count = Draw.zip (Draw.elements [ 1.0; 2.0; 12.0 ]) counts
            return {| Parameters = values; Exposure = exposure; Count = count |}
        }

    [ Naming.lawOf (fun (own: ICountFamily) -> own.Name) (_.Parameters >> Seq.map _.Name) CountFamilies.BuiltIn family

      law "a count's cell holds its mass, and the sums of the masses on each side" cases (fun case ->
          holdsCount (family.Create(case.Parameters, case.Exposure)) case.Count)

      law "more exposure, or a larger first parameter, makes a claim likelier" cases (fun case ->
          let none (factor: float) (exposure: float) =
              family.Create(Array.updateAt 0 (factor * case.Parameters[0]) case.Parameters, exposure).LogDensity 0.0

          if none 1.0 case.Exposure < -1e-12 && none 1.0 case.Exposure > -600.0 then
              Require.isLessThan (none 1.0 (2.0 * case.Exposure)) (none 1.0 case.Exposure) "log P(0) at twice the exposure"
              Require.isLessThan (none 2.0 case.Exposure) (none 1.0 case.Exposure) "log P(0) at twice the parameter") ]

/// Says in words what is doubtful about the heaps, the largest loss, the held experts and the tail of a model of claim sizes.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ClaimWarnings

open System
open NonLife
open NonLife.Statistics

let private warn (kind: WarningKind) (message: string) : ModelWarning = { Kind = kind; Message = message }

/// About the masses that the rows call for, given all their exact amounts. Each comes with the weight of its rows.
let ofHeaps (areFitted: bool) (claims: Sample) (counts: (float * float)[]) (masses: (float * float)[]) : ModelWarning list =
    [ if masses.Length > 0 && not areFitted then
          let amount, weight = Array.maxBy snd masses

          warn
              WarningKind.DoubtfulInput
              ($"{Input.percent (Array.sumBy snd masses / claims.TotalWeight)} of the rows lie in heaps, such as the {Input.rough weight} of exactly "
               + $"{Input.show amount}, and the model has no point masses for them. Heaps can cost a fit its tail. Ask for automatic point masses.")

      if masses.Length > 0 && Array.last masses = Array.last counts then
          let amount, weight = Array.last masses

          warn
              WarningKind.DoubtfulInput
              ($"The greatest amount, {Input.show amount}, is that of {Input.rough weight} rows. If it is a limit, give it as one: "
               + "taken as exact, those losses make every price above it too low.") ]

/// Names a single loss that makes over a third of the total of 50 or more.
let ofLargest (claims: Sample) : ModelWarning list =
    let amounts = claims.Rows |> Array.map (fun row -> row.Weight * row.Value.Lower)
    let row = Array.IndexOf(amounts, Array.max amounts)
    let share = amounts[row] / Array.sum amounts

    [ if share > 1.0 / 3.0 && claims.Rows[row].Weight <= 1.0 && claims.TotalWeight >= 50.0 then
          warn
              WarningKind.DominantRow
              ($"The loss of {Input.rough claims.Rows[row].Value.Lower} in row {claims.RowNumbers[row]} makes {Input.percent share} of the total, "
               + "so the mean and the tail rest on it. Check that it is a loss, and not a placeholder.") ]

/// The components are counted from 0.
let ofHeld (model: ClaimSizeModel) (components: int[]) : ModelWarning list =
    let experts = Mixture.distributions model.Body

    let places =
        components
        |> Seq.map (fun j -> $"{j + 1} (around {Input.rough (Distribution.quantile experts[j] 0.5)})")
        |> String.concat ", "

    [ if components.Length > 0 then
          warn
              WarningKind.Spike
              ((if components.Length = 1 then $"Component {places} is" else $"Components {places} are")
               + " held at the least width, on tied or close amounts. Check that these are losses, and not placeholders.") ]

let ofTail (tail: ParetoTail) : ModelWarning list =
    let lead =
        $"The tail above {Input.rough tail.Threshold} has a shape of {Input.rough tail.Shape}"

    [ if tail.Shape >= 1.0 then
          warn WarningKind.InfiniteMean $"{lead}, so the mean is infinite. Only figures with a limit are finite."
      elif tail.Shape >= 0.5 then
          warn
              WarningKind.Extrapolation
              $"{lead}, so the variance is infinite, and much of the mean lies beyond the largest loss. Give prices a limit." ]

namespace NonLife.Models.Reinsurance

open NonLife
open NonLife.Numerics

/// The exact likelihood of the claims' sizes: each one's density over the probability of passing its year's threshold.
[<Sealed>]
type internal SizeLikelihood(model: IGenerativeModel, experience: Experience) =
    /// A loss stands for the range this near it. So a loss at a limit gets the probability of reaching that, with no case of its own.
    [<Literal>]
    let Nearness = 1e-4

    let years = Immutable.view experience.Years |> Array.map _.Portfolio

    let lawOf (year: PortfolioYear) (adjustments: float[]) : IExactYear =
        match model.Year(year, Immutable.freeze adjustments) with
        | :? IExactYear as law -> law
        | _ -> Input.failSetting "Features" "The proxy exact needs a model whose years know their law. Take the proxy lognormal."

    let countNear (law: IExactYear) (year: PortfolioYear) (loss: float) : float =
        law.CountAbove(max year.Threshold ((1.0 - Nearness) * loss)) - law.CountAbove((1.0 + Nearness) * loss)

    let losses =
        Generation.observed experience
        |> Array.mapi (fun k claims ->
            claims |> Array.map (fun (_, tally) -> tally.Incurred) |> Array.filter (fun loss -> loss > years[k].Threshold))

    let ofYear (year: PortfolioYear) (sizes: float[]) (centre: float[]) : Derivatives =
        // A loss that the model cannot give says nothing of its shape, and is warned of elsewhere.
        let possible =
            let law = lawOf year centre
            sizes |> Array.filter (fun loss -> countNear law year loss > 1e-290)

        let logLikelihood (adjustments: float[]) : float =
            let law = lawOf year adjustments
            let listed = law.CountAbove year.Threshold
            possible |> Array.sumBy (fun loss -> log (max 1e-300 (countNear law year loss) / listed))

        Newton.differences Newton.Step logLikelihood centre (logLikelihood centre)

    /// The slopes in each feature's a and b. The times are those of the years.
    member _.Slopes(times: float[], parameters: float[]) : Derivatives =
        let yearly =
            times |> Array.mapi (fun k time -> time, ofYear years[k] losses[k] (Posterior.atTime time parameters))

        // Far from the mode the likelihood may curve upwards, where a step must not follow it.
        { Gradient =
            Array.init parameters.Length (fun i ->
                yearly |> Array.sumBy (fun (time, own) -> pown time (i % 2) * own.Gradient[i / 2]))
          Information =
            SymmetricMatrix.init parameters.Length (fun i j ->
                yearly |> Array.sumBy (fun (time, own) -> pown time (i % 2 + j % 2) * own.Information[i / 2][j / 2]))
            |> SymmetricMatrix.clipped }

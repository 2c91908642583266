namespace NonLife.Models.Reinsurance

open NonLife.Numerics

/// Long-tail claims of which some close at nil, and some of the others are reopened: the claim object (4.1) of Bernegger in full.
[<Sealed>]
type internal ClosingYear(plain: LongTailYear, nilShare: float, reopenedShare: float) =
    /// At most this share of a reopened claim is still to pay after its first closure.
    [<Literal>]
    let MostLeft = 0.5

    let claims, losses = plain :> IYearModel, plain :> IExactYear

    /// A nil claim is reserved like any other and pays nothing. Its reserve is released at the closure.
    let asNil (valuations: Valuation[]) : Valuation[] =
        valuations
        |> Array.map (fun own ->
            { own with
                Paid = 0.0
                Incurred = if own.ClosureLag < infinity then 0.0 else own.Incurred })

    /// The ultimate loss stays, and a part of it comes to light only after the first closure. The claim is then
    /// dormant, and open again, each for an exponential time with a mean of one year.
    let asReopened (draw: int -> float) (valuations: Valuation[]) : Valuation[] =
        let seen = 1.0 - MostLeft * draw 2

        [| for own in valuations do
               { own with Paid = seen * own.Paid; Incurred = seen * own.Incurred }

               if own.ClosureLag < infinity then
                   let reopening = own.Time - log (draw 3)
                   let closure = reopening - log (draw 4)

                   { Time = reopening
                     Paid = seen * own.Paid
                     Incurred = own.Incurred
                     ClosureLag = infinity }

                   { own with Time = closure; ClosureLag = closure } |]

    let closed (stream: RandomStream) (valuations: Valuation[]) : Valuation[] =
        let draw = RandomStream.uniform (RandomStream.child stream -1)

        if draw 0 < nilShare then asNil valuations
        elif draw 1 < reopenedShare then asReopened draw valuations
        else valuations

    interface IBatchYear with
        member _.DrawAll(batch) =
            (plain :> IBatchYear).DrawAll batch

            let drawn =
                Array.init batch.Count (fun k -> closed batch.Streams[k] (batch.Valuations(k).ToArray()))

            drawn |> Array.iteri (fun k valuations -> System.Span(valuations).CopyTo(batch.Reserve(k, valuations.Length)))

    interface IYearModel with
        member _.Count = claims.Count

        member _.Draw(stream, horizon) =
            let claim = claims.Draw(stream, horizon)

            { claim with
                Valuations = Immutable.freeze (closed stream (Immutable.view claim.Valuations)) }

    interface IClaimLaw with
        member _.LossSurvival(amount) =
            (1.0 - nilShare) * (plain :> IClaimLaw).LossSurvival amount

        member _.ReportLagSurvival(years) =
            (plain :> IClaimLaw).ReportLagSurvival years

    interface IExactYear with
        member _.CountAbove(amount) =
            (1.0 - nilShare) * losses.CountAbove amount

        member _.LayerLoss(lower, upper) =
            (1.0 - nilShare) * losses.LayerLoss(lower, upper)

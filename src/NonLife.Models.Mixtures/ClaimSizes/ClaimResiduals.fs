/// Residuals and means of claims under a model with point masses or a tail.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.ClaimResiduals

open System
open NonLife.Numerics
open NonLife.Statistics

/// The claims as ClaimSize.flattened must see them: the range of a capped loss holds a mass at its limit.
let closedAtLimits (claims: Sample) (model: ClaimSizeModel) : Sample =
    if model.PointMasses.IsEmpty then
        claims
    else
        let close (row: Observation) =
            if row.Value.IsExact then row else { row with Value = ClaimSize.cappedRange row }

        Sample(Array.map close claims.Rows, claims.Design, claims.RowNumbers)

/// Residuals.check for claim sizes. A residual at a mass is drawn between F(a-) and F(a), as that of a capped loss is from its limit up.
let check (execution: Execution) (stream: RandomStream) (claims: Sample) (model: ClaimSizeModel) : ResidualCheck =
    if model.IsBodyAlone then
        Residuals.check execution stream claims model.Body
    else
        let losses, masses =
            ClaimSize.ofRows model claims.Design, [| for mass in model.PointMasses -> mass.Amount |]

        let bounds (i: int) : Interval =
            let row = claims.Rows[i]
            let logSeen = losses[i].LogSurvival row.Window.Lower

            let share (y: float) =
                max 0.0 -(LogSpace.expm1 (losses[i].LogSurvival y - logSeen))

            if not row.Value.IsExact then
                { Lower = share (ClaimSize.cappedRange row).Lower; Upper = 1.0 }
            elif Array.contains row.Value.Lower masses then
                { Lower = share (Math.BitDecrement row.Value.Lower); Upper = share row.Value.Lower }
            else
                Interval.exact (share row.Value.Lower)

        OrderedParallel.mapRows execution claims.Rows.Length bounds
        |> Immutable.freeze
        |> Residuals.ofBounds execution stream (claims.Rows |> Array.map _.Weight)

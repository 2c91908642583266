namespace NonLife.Models.Bundles

open NonLife

/// What a policy pays of its total cost S in a period: the part of min(S, limit) above the deductible.
[<Struct>]
type Cover =
    {
        /// The aggregate deductible, from 0.
        Deductible: float
        /// The cap on the total cost before the deductible, or infinity.
        Limit: float
    }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Cover =
    let groundUp: Cover = { Deductible = 0.0; Limit = infinity }

    let check (cover: Cover) : unit =
        if not (cover.Deductible >= 0.0 && cover.Deductible < infinity) then
            Input.failSetting "Deductible" $"The deductible must be an amount from 0, but is {Input.show cover.Deductible}."

        if not (cover.Limit > cover.Deductible) then
            Input.failSetting
                "Limit"
                $"The limit caps the cost before the deductible, so it must be above {Input.show cover.Deductible}, but is {Input.show cover.Limit}."

    /// The expected payment, with each claim at its risk's cost exactly.
    let premium (cover: Cover) (costs: seq<float>) (forecast: Forecast) : float =
        check cover

        max
            0.0
            (Forecast.excess forecast costs cover.Deductible
             - (if cover.Limit < infinity then Forecast.excess forecast costs cover.Limit else 0.0))

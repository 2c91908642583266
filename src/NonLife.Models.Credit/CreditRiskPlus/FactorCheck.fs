/// A quick look at a user's factor law, beyond its mean and variance. The laws of NonLife.Laws are the thorough one.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.FactorCheck

open System
open System.Numerics
open NonLife
open NonLife.Numerics

[<Literal>]
let private Points = 256

[<Literal>]
let private Draws = 10_000

/// E[exp(q Γ)], which is 0 where its log has underflowed.
let generating (law: IFactorLaw) (q: Complex) : Complex =
    match law.LogGenerating q with
    | value when value.Real = -infinity -> Complex.Zero
    | value -> Complex.Exp value

/// Says so if the defaults of a pool that expects so many get a negative probability. A transform this short adds up the counts
/// that lie its length apart, and sums of true probabilities are still not negative.
let private negativeCount (law: IFactorLaw) (expected: float) : string option =
    let roots =
        Array.init Points (fun k -> Complex.FromPolarCoordinates(1.0, 2.0 * Math.PI * float k / float Points))

    let values = roots |> Array.map (fun z -> generating law (expected * (z - 1.0)))

    let probability (count: int) =
        Seq.sum (values |> Seq.mapi (fun k value -> (value / roots[k * count % Points]).Real)) / float Points

    Seq.init Points probability
    |> Seq.tryFind (fun chance -> not (chance >= -1e-8))
    |> Option.map (fun chance -> $"a pool that expects {Input.show expected} defaults gets a probability of {Input.rough chance}")

/// Says so if the mean of exp(-s Γ) over some draws is six standard errors from the generating function.
let private otherSampler (law: IFactorLaw) : string option =
    let stream = RandomStream.create 0
    let values = Array.init Draws (RandomStream.child stream >> law.Sample)

    [ 0.1; 1.0; 10.0 ]
    |> List.tryPick (fun s ->
        let expected, drawn =
            (generating law (Complex(-s, 0.0))).Real, values |> Array.averageBy (fun value -> exp (-s * value))

        let variance =
            max 0.0 ((generating law (Complex(-2.0 * s, 0.0))).Real - expected * expected)

        if abs (drawn - expected) <= 6.0 * sqrt (variance / float Draws) + 15.0 / float Draws then
            None
        else
            Some
                $"its sampler gives exp(-{Input.show s} Γ) the mean {Input.rough drawn}, and its generating function {Input.rough expected}")

/// The warning, if the generating function is that of no distribution from 0 up, or if the sampler is used and draws from another.
let warning (isSampled: bool) (factor: string) (law: IFactorLaw) : ModelWarning option =
    List.tryPick (negativeCount law) [ 0.5; 4.0; 32.0; 256.0 ]
    |> Option.orElseWith (fun () -> if isSampled then otherSampler law else None)
    |> Option.map (fun problem ->
        { Kind = WarningKind.NotADistribution
          Message =
            $"The law of the factor '{factor}' is not one distribution from 0 up: {problem}. "
            + "The losses cannot be trusted. Check the law with Invariants.Of." })

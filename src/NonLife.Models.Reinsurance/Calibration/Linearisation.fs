/// The log-likelihood of the evidence as a quadratic in the calibration parameters, from simulations around a point.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.Linearisation

open NonLife
open NonLife.Numerics

/// The share of a response's second difference that counts as noise. It was set by the coverage on simulated cedents.
[<Literal>]
let private Bend = 0.75

/// A variable needs this many simulated values in a group to count there.
[<Literal>]
let private LeastDefined = 10.0

let private isUsable (group: Group) (moments: Moments) (v: int) : bool =
    group.Observed[v].Length > 0 && moments.Defined[v] >= LeastDefined

let private varianceOf (moments: Moments) (v: int) : float =
    moments.Covariance[v][v] * moments.Units / moments.Defined[v]

/// The groups of a level in which the variable counts, with their moments.
let private usable (evidence: Evidence) (moments: Moments[]) (level: Level) (v: int) : (Group * Moments)[] =
    Array.zip evidence.Groups moments
    |> Array.filter (fun (group, own) -> group.Level = level && isUsable group own v)

/// f of (5.10).
let private sharedRatio (groups: (Group * Moments)[]) (v: int) : float =
    (groups |> Array.sumBy (fun (_, own) -> varianceOf own v))
    / (groups |> Array.sumBy (fun (_, own) -> own.Means[v]))

let add (left: Derivatives) (right: Derivatives) : Derivatives =
    { Gradient = Array.map2 (+) left.Gradient right.Gradient
      Information = SymmetricMatrix.combine (+) left.Information right.Information }

/// The sum of each variable's residuals over the group's units.
let private residualSums (group: Group) (moments: Moments) (members: int[]) : float[] =
    members
    |> Array.map (fun v -> Array.sum group.Observed[v] - float group.Observed[v].Length * moments.Means[v])

/// The covariance of those sums.
let private sumCovariance
    (isJoint: bool)
    (group: Group)
    (moments: Moments)
    (members: int[])
    (inflation: int -> float)
    (bends: int -> float[])
    : float[][] =
    SymmetricMatrix.init members.Length (fun i j ->
        let v, w = members[i], members[j]

        // A band that no simulated claim fell in is rare, and not impossible.
        let floor =
            if i = j then
                1e-3 * moments.Covariance[v][v]
                + (if Array.forall (fun y -> y = 0.0 || y = 1.0) group.Observed[v] then 2.0 / moments.Units else 0.0)
            else
                0.0

        if isJoint || i = j then
            float group.Units * (moments.Covariance[v][w] * sqrt (inflation v * inflation w) + floor)
            + float group.Observed[v].Length * float group.Observed[w].Length * Simd.inner (bends v) (bends w)
        else
            0.0)

/// The group's variables that count: those with a normal proxy, and the others.
let private byProxy (group: Group) (moments: Moments) : int[] * int[] =
    Array.init group.Variables.Length id
    |> Array.filter (isUsable group moments)
    |> Array.partition (fun v -> Proxies.isNormal group.Variables[v].Target.Proxy)

/// A variable with any other proxy: its score, and its expected information.
let private ofOther (place: string) (group: Group) (moments: Moments) (ratio: float) (v: int) (responses: float[]) : Derivatives =
    let variable = group.Variables[v]
    let proxy, mean = variable.Target.Proxy, max moments.Means[v] (0.5 / moments.Units)

    for reason in Option.toList (Proxies.mismatch proxy ratio mean (Array.max group.Observed[v])) do
        Input.failSetting "Features" $"The feature '{variable.Feature}' cannot take {place}: its proxy {reason}."

    let pace, variance = Proxies.pace proxy ratio mean

    let score =
        group.Observed[v] |> Array.sumBy (fun y -> (Proxies.term proxy ratio mean y 0.0).Score)

    { Gradient = responses |> Array.map (fun response -> score * response / pace)
      Information =
        SymmetricMatrix.init responses.Length (fun i j -> float group.Observed[v].Length * responses[i] * responses[j] / variance) }

/// The slopes at the parameters. Each feature is moved both ways by its step in each year; one without steps is fixed.
/// A year's statistics depend on that year's adjustments alone, so one pair of simulations serves both a and b.
let slopes (evidence: Evidence) (isJoint: bool) (parameters: float[]) (steps: float[][]) : Derivatives =
    let times, features = evidence.Times, parameters.Length / 2
    let centre = times |> Array.map (fun time -> Posterior.atTime time parameters)
    let moving = Array.init features id |> Array.filter (fun f -> steps[0][f] > 0.0)

    let moved (f: int) (sign: float) =
        centre |> Array.mapi (fun k -> Newton.shifted f (sign * steps[k][f]))

    let all =
        evidence.Simulate
            [| centre
               for f in moving do
                   yield! [ moved f 1.0; moved f -1.0 ] |]

    let ofGroup (g: int) (group: Group) : Derivatives list =
        let moments, time = all[0][g], group.Year |> Option.fold (fun _ k -> times[k]) 0.0

        let stepOf (f: int) =
            group.Year |> Option.fold (fun _ k -> steps[k][f]) (steps |> Array.averageBy (fun own -> own[f]))

        let sides (v: int) (m: int) : float * float =
            let side (set: int) =
                if all.[set].[g].Defined[v] > 0.0 then all.[set].[g].Means[v] - moments.Means[v] else 0.0

            side (2 * m + 1), side (2 * m + 2)

        let responses (v: int) =
            let own = Array.zeroCreate<float> parameters.Length
            let mean = moments.Means[v]

            for m, f in Array.indexed moving do
                let up, down = sides v m

                let isLog =
                    not (Proxies.isNormal group.Variables[v].Target.Proxy) && min up down > -mean && mean > 0.0

                own[2 * f] <- (if isLog then mean * log ((mean + up) / (mean + down)) else up - down) / (2.0 * stepOf f)
                own[2 * f + 1] <- time * own[2 * f]

            own

        // What a straight line misses of the response is noise too.
        let bends (v: int) =
            Array.init moving.Length (fun m -> Bend * (fst (sides v m) + snd (sides v m)))

        let inflation (v: int) =
            let variances =
                usable evidence all[0] group.Level v |> Array.map (fun (_, own) -> varianceOf own v)

            let own = varianceOf moments v

            if own > 0.0 then
                1.0 + group.Variables[v].Smoothing.OfVariances * (Array.average variances / own - 1.0)
            else
                1.0

        let normals, others = byProxy group moments

        [ if normals.Length > 0 then
              let inflations = dict [ for v in normals -> v, inflation v ]

              // The sum of a variable's residuals over the units is taken as normal.
              Posterior.normalSlopes
                  (residualSums group moments normals)
                  (Posterior.precisionOf (sumCovariance isJoint group moments normals (fun v -> inflations[v]) bends))
                  (normals |> Array.map (fun v -> Array.map ((*) (float group.Observed[v].Length)) (responses v)))

          for v in others do
              let variable, shared =
                  group.Variables[v], sharedRatio (usable evidence all[0] group.Level v) v

              let ratio =
                  variable.Smoothing.Ratio(variable.Target.Proxy, varianceOf moments v / moments.Means[v], shared)

              ofOther (evidence.Place group) group moments (if ratio > 0.0 then ratio else 1.0) v (responses v) ]

    let flat =
        { Gradient = Array.zeroCreate parameters.Length
          Information = SymmetricMatrix.init parameters.Length (fun _ _ -> 0.0) }

    evidence.Groups |> Seq.mapi ofGroup |> Seq.concat |> Seq.fold add flat

/// The log-likelihood at the parameters with every variable taken as normal, up to a constant. It is enough to tell two modes apart.
let roughLogLikelihood (evidence: Evidence) (isJoint: bool) (parameters: float[]) : float =
    let ofGroup (group: Group) (moments: Moments) : float =
        let members = byProxy group moments ||> Array.append

        let lower =
            sumCovariance isJoint group moments members (fun _ -> 1.0) (fun _ -> [||]) |> Cholesky.factor 0.0 (max 1e-12)

        let residuals = residualSums group moments members
        -0.5 * Simd.inner residuals (Cholesky.solve lower residuals) - (lower |> Array.sumBy (Array.last >> log))

    (evidence.Simulate [| evidence.Times |> Array.map (fun time -> Posterior.atTime time parameters) |])[0]
    |> Array.map2 ofGroup evidence.Groups
    |> Array.sum

/// The paper's increment of (a, b) for the feature's variable, which is taken to follow it one for one.
let increment (evidence: Evidence) (moments: Moments[]) (variable: Variable) (prior: FeaturePrior) : DirectEstimate =
    let level = variable.Target.Level

    let v =
        (evidence.Groups |> Array.find (fun group -> group.Level = level)).Variables
        |> Array.findIndex (fun own -> own.Feature = variable.Feature)

    let observations =
        [ for group, own in usable evidence moments level v do
              if varianceOf own v > 0.0 then
                  for y in group.Observed[v] ->
                      { Time = group.Year |> Option.fold (fun _ k -> evidence.Times[k]) 0.0
                        Value = y
                        Mean = own.Means[v]
                        Variance = varianceOf own v } ]

    try
        DirectFit.estimate variable.Target.Proxy { variable.Smoothing with OfMeans = 0.0 } prior observations
    with :? InputException as error ->
        let reason =
            if isNull error.Rule then error.Message else $"A value of {error.Value} {error.Rule}{error.Rest}."

        Input.failSetting "Features" $"The feature '{variable.Feature}' cannot be calibrated. {reason}"

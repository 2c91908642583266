/// Streams that take a sampler further into its tails than any sample could.
[<RequireQualifiedAccess>]
module internal NonLife.Laws.RareStreams

open NonLife.Numerics

/// For each of a stream's first three uniform numbers and each end of the unit interval, one stream where that number lies within
/// 1e-8 of the end, and one where it lies within 5e-11. They are the seeds and children that a search of 25 billion streams found.
let all: RandomStream[] =
    [| 0, 94175964
       3, 1537767553
       0, 287735439
       11, 557567145
       0, 182151551
       4, 1968694167
       0, 225871303
       0, 1561153540
       0, 13794057
       3, 1030671598
       0, 28404868
       9, 2068193575 |]
    |> Array.map (fun (seed, index) -> RandomStream.child (RandomStream.create seed) index)

/// So many ordinary streams of a seed.
let ordinary (count: int) (seed: int) : RandomStream[] =
    Array.init count (RandomStream.child (RandomStream.create seed))

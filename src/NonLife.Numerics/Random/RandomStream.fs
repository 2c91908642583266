namespace NonLife.Numerics

open System.Runtime.CompilerServices

/// An endless sequence of random numbers, addressed by index. It has no state: the same index gives the same number.
[<Struct>]
type RandomStream = private { Key: uint64 }

/// Makes, splits and reads random streams.
[<RequireQualifiedAccess>]
module RandomStream =
    /// The output function of SplitMix64 (Steele, Lea and Flood 2014).
    let inline private mix (value: uint64) : uint64 =
        let first = (value ^^^ (value >>> 30)) * 0xBF58476D1CE4E5B9UL
        let second = (first ^^^ (first >>> 27)) * 0x94D049BB133111EBUL
        second ^^^ (second >>> 31)

    /// The key enters twice, so that no stream is a shifted copy of another.
    [<MethodImpl(Simd.Inline)>]
    let private bits (key: uint64) (index: int) : uint64 =
        mix (mix (key + (uint64 index + 1UL) * 0x9E3779B97F4A7C15UL) ^^^ key)

    /// The stream of a seed.
    let create (seed: int) : RandomStream =
        { Key = bits 0x243F6A8885A308D3UL seed }

    /// An independent stream for each index: one for each replicate, start or scenario.
    let child (stream: RandomStream) (index: int) : RandomStream = { Key = bits (~~~stream.Key) index }

    /// 64 random bits by plain SplitMix64, at half the cost. For short runs, since two long ones could overlap.
    [<MethodImpl(Simd.Inline)>]
    let internal word (stream: RandomStream) (index: int) : uint64 =
        mix (stream.Key + uint64 index * 0x9E3779B97F4A7C15UL)

    /// A uniform number strictly between 0 and 1.
    [<MethodImpl(Simd.Inline)>]
    let uniform (stream: RandomStream) (index: int) : float =
        (float (int64 (bits stream.Key index >>> 12)) + 0.5) / 4503599627370496.0

    /// A standard normal number.
    let normal (stream: RandomStream) (index: int) : float =
        StandardNormal.quantile (uniform stream index)

type RandomStream with
    /// RandomStream.uniform, for C#.
    member stream.Uniform(index: int) : float = RandomStream.uniform stream index

    /// RandomStream.normal, for C#.
    member stream.Normal(index: int) : float = RandomStream.normal stream index

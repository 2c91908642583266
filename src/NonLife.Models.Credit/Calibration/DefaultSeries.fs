namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// One cluster's defaults, in equal periods that follow each other.
[<NoComparison>]
type ClusterHistory =
    {
        /// Names the cluster in messages.
        Name: string
        /// F: each period's defaults over its obligors.
        Frequencies: ImmutableArray<float>
        /// n: the obligors at the start of each period. Without them, counting noise cannot be removed.
        Obligors: ImmutableArray<float> option
    }

/// Checked histories of the same periods. DefaultSeries.create makes one.
[<Sealed>]
type DefaultSeries internal (clusters: ClusterHistory[]) =
    /// The histories.
    member _.Clusters: ImmutableArray<ClusterHistory> = Immutable.freeze clusters

    /// T.
    member _.Periods: int = clusters[0].Frequencies.Length

    /// Whether every cluster has its counts of obligors.
    member _.HasCounts: bool = clusters |> Array.forall _.Obligors.IsSome

    member internal _.Histories: ClusterHistory[] = clusters

/// Makes series of default frequencies.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module DefaultSeries =
    [<Literal>]
    let private MostClusters = 500

    let internal hasDefaults (cluster: ClusterHistory) : bool =
        cluster.Frequencies |> Seq.exists (fun frequency -> frequency > 1e-100)

    let private check (periods: int) (cluster: ClusterHistory) : unit =
        let columns =
            cluster.Frequencies :: Option.toList cluster.Obligors |> List.map Immutable.view

        if columns |> List.exists (fun column -> column.Length <> periods) then
            Input.fail $"The cluster '{cluster.Name}' does not have the {periods} periods of the first."

        columns.Head
        |> Input.checkEach cluster.Name (fun value -> value >= 0.0 && value < 1.0) "is not a frequency from 0 up to, but not, 1"

        columns.Tail
        |> List.iter (
            Input.checkEach cluster.Name (fun count -> count >= 2.0 && count < 1e15) "is not a count of obligors from 2 up"
        )

        if not (hasDefaults cluster) then
            Input.fail
                $"The cluster '{cluster.Name}' has no default in any period, so its dependence cannot be estimated. Merge it with another."

    /// Checks that there are at least two periods, and that each cluster has a default in some period, and a survivor in every one.
    let create (clusters: seq<ClusterHistory>) : DefaultSeries =
        let histories = Array.ofSeq clusters

        if histories.Length = 0 || histories.Length > MostClusters then
            Input.fail $"A series must have from 1 to {MostClusters} clusters, but has {histories.Length}."

        match (Immutable.view histories[0].Frequencies).Length with
        | periods when periods < 2 -> Input.fail $"A covariance needs at least 2 periods, but the series has {periods}."
        | periods -> Array.iter (check periods) histories

        DefaultSeries histories

    /// The series in longer periods, each 1 - Π(1 - F) over a block: Giacomelli (4.34). A block has its first period's obligors.
    let compound (block: int) (series: DefaultSeries) : DefaultSeries =
        if block < 1 || series.Periods % block <> 0 then
            Input.failSetting
                "Compound"
                $"The {series.Periods} periods do not divide into blocks of {block}. Leave out the earliest periods."

        let blocks (merge: float[] -> float) (values: ImmutableArray<float>) =
            Immutable.view values |> Array.chunkBySize block |> Array.map merge |> Immutable.freeze

        let frequency (parts: float[]) =
            -LogSpace.expm1(parts |> Array.sumBy (fun part -> LogSpace.log1p -part))

        let longer (cluster: ClusterHistory) =
            { cluster with
                Frequencies = blocks frequency cluster.Frequencies
                Obligors = Option.map (blocks Array.head) cluster.Obligors }

        if block = 1 then series else create (Array.map longer series.Histories)

using NonLife.Numerics;

namespace NonLife;

/// <summary>How far a job has come.</summary>
/// <param name="Stage">What it is doing, in words.</param>
/// <param name="Completed">The stage's finished steps.</param>
/// <param name="Total">All the stage's steps.</param>
public readonly record struct JobProgress(string Stage, int Completed, int Total);

/// <summary>The options that every job has.</summary>
public abstract record JobOptions
{
    /// <summary>Seeds all that is random. The same seed gives the same result.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The most threads to use. The result does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether rows that the job would refuse are left out, and counted by reason in warnings. A row that has a meaning never is.</summary>
    public bool DropInvalid { get; init; }

    internal Execution ToExecution(IProgress<JobProgress>? progress, CancellationToken cancellationToken) =>
        new(Threads, cancellationToken, (stage, completed, total) => progress?.Report(new(stage, completed, total)));
}

using Microsoft.FSharp.Core;
using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>The core's ordered parallel work, for C#. Results come in order, and of several failures the first is raised.</summary>
internal static class ParallelRows
{
    private const int RunRows = 1 << 15;
    private const int SmallRunRows = 1 << 11;

    public static T[] Map<T>(this Execution execution, int count, Func<int, T> work) =>
        OrderedParallel.map(execution, count, FuncConvert.FromFunc(work));

    /// <summary>For tasks that can use threads themselves. Each one that ends is reported under the stage's name.</summary>
    public static T[] Tasks<T>(this Execution execution, string stage, int count, Func<Execution, int, T> task) =>
        OrderedParallel.tasks(execution, stage, count, FuncConvert.FromFunc(task));

    /// <summary>For many small pieces of work. The loop is here, since wrapping each call for F# would cost more than most of them do.</summary>
    public static T[] MapRows<T>(this Execution execution, int count, Func<int, T> work)
    {
        var results = GC.AllocateUninitializedArray<T>(count);
        int Fill(int first, int end)
        {
            for (var row = first; row < end; row++)
            {
                results[row] = work(row);
            }

            return end;
        }

        OrderedParallel.mapRuns(execution, SmallRunRows, count, FuncConvert.FromFunc<int, int, int>(Fill));
        return results;
    }

    /// <summary>For runs of rows, each from its first up to its end.</summary>
    public static T[] MapRuns<T>(this Execution execution, int rows, Func<int, int, T> work) =>
        OrderedParallel.mapRuns(execution, RunRows, rows, FuncConvert.FromFunc(work));

    public static (T1 First, T2 Second) Both<T1, T2>(
        this Execution execution,
        Func<Execution, T1> first,
        Func<Execution, T2> second
    ) => OrderedParallel.both(execution, FuncConvert.FromFunc(first), FuncConvert.FromFunc(second)).ToValueTuple();
}

using System.Diagnostics.CodeAnalysis;
using NonLife.JsonForms;

namespace NonLife;

/// <summary>The result of a job. Its text is the command's summary, and its JSON, here or by <c>JsonSerializer</c>, is the command's too.</summary>
public abstract class JobResult : Printable
{
    internal JobResult() { }

    /// <summary>What the command prints with <c>--json</c>. An infinite figure is null.</summary>
    [RequiresUnreferencedCode(ResultJson.NeedsReflection)]
    [RequiresDynamicCode(ResultJson.NeedsReflection)]
    public string ToJson() => ResultJson.Write(this);
}

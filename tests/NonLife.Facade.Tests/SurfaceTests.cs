using System.Reflection;
using System.Runtime.CompilerServices;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Facade.Tests;

public static class SurfaceTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    [Test]
    public static void No_type_of_the_FSharp_library_or_of_MathNet_can_be_reached_from_the_facade()
    {
        Assert.Empty(
            Foreign(new[] { typeof(Table), typeof(Ibnr), typeof(Report) }.SelectMany(type => type.Assembly.GetExportedTypes()))
        );

        // The core does expose such types, so the search can find them.
        Assert.NotEmpty(Foreign([typeof(Models.Mixtures.Fit)]));
    }

    /// <summary>The F# compiler can emit invalid code for a sequence of structs, which would show only when that line ran.</summary>
    [Test]
    public static void Every_method_of_the_core_compiles()
    {
        Assert.All(CoreMethods().Where(method => method is { IsAbstract: false, ContainsGenericParameters: false }), method =>
            RuntimeHelpers.PrepareMethod(method.MethodHandle)
        );
    }

    /// <summary>
    /// Native AOT cuts off generic types that nest too deeply, so a call through a function value whose type has five nested
    /// functions fails there, and only when it runs. A delegate in its place is safe.
    /// </summary>
    [Test]
    public static void No_function_value_of_the_core_is_too_deep_for_native_code()
    {
        static int Depth(Type type) =>
            (type.Name.StartsWith("FSharpFunc", StringComparison.Ordinal) ? 1 : 0)
            + type.GenericTypeArguments.Select(Depth).DefaultIfEmpty().Max();
        var calls = CoreMethods()
            .SelectMany(GenericCalls, (caller, called) => (Caller: $"{caller.DeclaringType}.{caller.Name}", Called: called))
            .Where(call => call.Called?.Name == "InvokeFast")
            .ToLookup(call => Depth(call.Called!.GetParameters()[0].ParameterType) > 4, call => call.Caller);
        Assert.NotEmpty(calls[false]);
        Assert.Empty(calls[true]);
    }

    private static IEnumerable<MethodInfo> CoreMethods() =>
        new[]
        {
            typeof(InputException),
            typeof(Statistics.Cell),
            typeof(Models.Bundles.Panel),
            typeof(Models.Credit.Banded),
            typeof(Models.Reinsurance.Claim),
            typeof(Models.Mixtures.Fit),
            typeof(Models.Triangles.Triangle),
        }
            .SelectMany(anchor => anchor.Assembly.GetTypes())
            .Where(type => !type.IsSubclassOf(typeof(Delegate)))
            .SelectMany(type => type.GetMethods(Declared));

    /// <summary>A call of a generic method is the byte 0x28 and a token that ends in 0x2B. Other bytes that look so name no method.</summary>
    private static IEnumerable<MethodBase?> GenericCalls(MethodInfo caller)
    {
        var code = caller.GetMethodBody()?.GetILAsByteArray() ?? [];
        MethodBase? Called(int place)
        {
            try
            {
                return caller.Module.ResolveMethod(
                    BitConverter.ToInt32(code, place + 1),
                    caller.DeclaringType!.GetGenericArguments(),
                    caller.GetGenericArguments()
                );
            }
            catch (Exception error) when (error is ArgumentException or BadImageFormatException)
            {
                return null;
            }
        }

        return Enumerable
            .Range(0, Math.Max(0, code.Length - 4))
            .Where(place => code[place] == 0x28 && code[place + 4] == 0x2B)
            .Select(Called);
    }

    /// <summary>Follows signatures through every type of ours that they mention.</summary>
    private static Type[] Foreign(IEnumerable<Type> roots)
    {
        HashSet<Type> seen = [];
        var pending = new Stack<Type>(roots);
        while (pending.TryPop(out var type))
        {
            if (seen.Add(type))
            {
                Array.ForEach([.. Parts(type), .. IsFrom(type, "NonLife") ? Signatures(type) : []], pending.Push);
            }
        }

        return [.. seen.Where(type => IsFrom(type, "FSharp") || IsFrom(type, "MathNet"))];
    }

    private static bool IsFrom(Type type, string assembly) =>
        type.Assembly.FullName!.StartsWith(assembly, StringComparison.Ordinal);

    private static IEnumerable<Type> Parts(Type type) =>
        new[] { type.GetElementType(), type.BaseType }
            .OfType<Type>()
            .Concat(type.GenericTypeArguments)
            .Concat(type.GetInterfaces());

    private static IEnumerable<Type> Signatures(Type type) =>
        type.GetMembers(Declared)
            .SelectMany(member =>
                member switch
                {
                    FieldInfo { IsPublic: true } field => [field.FieldType],
                    MethodBase method when method.IsPublic || method.IsFamily => method
                        .GetParameters()
                        .Select(parameter => parameter.ParameterType)
                        .Append((method as MethodInfo)?.ReturnType ?? type),
                    _ => [],
                }
            );
}

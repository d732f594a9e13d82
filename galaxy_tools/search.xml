<tool id="stemloom_search" name="Stemloom search" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>finds a structural motif in many RNAs</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0239"/>
    <command><![CDATA[
        #set $datasets = [$records, $motif.file if $motif.source == 'file' else None]
        @LINKS@
        stemloom search
        #if $motif.source == 'text'
            '$motif.text'
        #else
            '${named($motif.file)}'
        #end if
        @RECORDS@
        #if str($max_p_value)
            --max-p-value $max_p_value
        #end if
        --format json -o '$result' --also tsv '$table' --also bed '$bed'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <conditional name="motif">
            <param name="source" type="select" label="Motif">
                <option value="text" selected="true">Type it</option>
                <option value="file">From a dataset</option>
            </param>
            <when value="text">
                <param name="text" type="text" optional="false" label="Its structure, with or without its sequence" help="Such as GCGAAAGC ((....))">
                    <expand macro="brackets">
                        <validator type="regex" message="Give a structure in dots and brackets, with or without a sequence before it">^[A-Za-z ]*[.(][A-Za-z .()\[\]{}&lt;&gt;]*$</validator>
                    </expand>
                </param>
            </when>
            <when value="file">
                <param name="file" type="data" format="@RNA_FORMATS@" label="One RNA"/>
            </when>
        </conditional>
        <expand macro="records" label="RNAs to search" help="Those without a structure are folded."/>
        <param argument="--max-p-value" type="float" optional="true" min="0" max="1" label="Show no hit with a p-value above" help="If empty, each RNA's best hit is shown, however poor."/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--top" type="integer" optional="true" min="1" label="Show only this many hits"/>
            <param argument="--cutoff" type="float" optional="true" label="Show all hits from this score up"/>
            <param argument="--shuffles" type="integer" value="99" min="0" max="1000000" label="Shuffles of each RNA for its p-values" help="0 gives no p-values, and is a hundred times faster."/>
            <param argument="--max-span" type="integer" optional="true" min="1" label="Longest pair in folding, in bases"/>
            <expand macro="scoring"/>
            <expand macro="locality"/>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="hits"/>
        <data name="bed" format="bed" label="${tool.name} on ${on_string}: BED"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="4">
            <conditional name="motif">
                <param name="source" value="text"/>
                <param name="text" value="UAUCGGAAGCAGUGCCUUCCAUA (((.(((((......))))))))"/>
            </conditional>
            <param name="records" value="ire-targets.fa"/>
            <param name="max_p_value" value="0.05"/>
            <expand macro="has" name="table" ftype="tabular" text="1\ttwo_copies\t16\t38"/>
            <expand macro="has" name="bed" ftype="bed" text="two_copies\t15\t38"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds the places in many RNAs that look like one motif, and ranks them. A hit's p-value is the chance
that a shuffle of its RNA has a hit as good. It does not allow for the number of RNAs searched. Only
the given strand is searched.

**Example**

To find iron-responsive elements in UTRs, type::

    UAUCGGAAGCAGUGCCUUCCAUA (((.(((((......))))))))

A perfect copy scores 87, with the p-value 0.01: the least that 99 shuffles can give.
    ]]></help>
    <expand macro="citations">
        <expand macro="hoechsmann"/>
    </expand>
</tool>
